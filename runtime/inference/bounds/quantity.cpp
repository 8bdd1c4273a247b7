#include "runtime/inference/bounds/quantity.hpp"

namespace rel {

Vector gradient_in(const Frame& frame, const Region& region, const Quantity& quantity, const Vector& at) {
  // In standard errors. A quantity is good to about twelve digits, and this is the cube root of that.
  constexpr double usual_step = 1e-4;
  Vector gradient = Vector::zeros(frame.size());
  for (std::size_t index = 0; index < frame.size(); ++index) {
    const Vector& axis = frame.axis(index);
    double forth = std::min(usual_step, region.room(at, axis) / 100);
    double back = std::min(usual_step, region.room(at, -1 * axis) / 100);
    const double shorter = std::min(forth, back);
    const bool is_against_edge = shorter < 1e-9;
    if (!is_against_edge) {
      forth = shorter;
      back = shorter;
    }
    gradient[index] = (quantity.at(at + forth * axis) - quantity.at(at - back * axis)) / (forth + back);
  }
  return gradient;
}

}  // namespace rel
