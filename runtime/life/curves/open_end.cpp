#include "runtime/life/curves/open_end.hpp"

#include <algorithm>

#include "runtime/life/curves/band.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

class Unending final : public Tabulated {
public:
  using Tabulated::Tabulated;

  Chance failed_by(double t) const override { return Tabulated::failed_by(std::min(t, end())); }
  double log_density(double t) const override { return t >= end() ? -infinity : Tabulated::log_density(t); }
  double quantile(Chance p) const override { return p.no < left() * (1 - 1e-12) ? infinity : Tabulated::quantile(p); }
  double mean() const override { return infinity; }
  double sd() const override { return infinity; }

  double mean_after(double age, double horizon) const override {
    if (age >= end()) return horizon;
    const double within = std::min(horizon, end() - age);
    return Tabulated::mean_after(age, within) + (horizon - within) * left() / failed_by(age).no;
  }

private:
  double end() const { return knots().back().time; }
  double left() const { return knots().back().failed.no; }
};

}  // namespace

Law failing_at_once(std::vector<Tabulated::Knot> knots) {
  const double after_end = Moment{knots.back().time, true}.reached_at();
  knots.push_back({after_end, knots.back().failed});
  knots.push_back({after_end, {1, 0}});
  return std::make_shared<Tabulated>(std::move(knots));
}

Law lasting_for_ever(std::vector<Tabulated::Knot> knots) {
  if (knots.back().failed.no <= 0) return std::make_shared<Tabulated>(std::move(knots));
  return std::make_shared<Unending>(std::move(knots));
}

}  // namespace rel
