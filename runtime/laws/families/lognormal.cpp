#include "runtime/laws/families/normal_score_law.hpp"

namespace rel {
namespace {

struct LognormalScores {
  template <class Real>
  static Real score(double t, const Real& scale, const Real& shape) {
    return t <= 0 ? Real{-infinity} : generic::log(t / scale) / shape;
  }
  template <class Real>
  static Real score_slope(double t, const Real& /*scale*/, const Real& shape) {
    return 1 / (shape * t);
  }
  static double time_at(double z, double scale, double shape) { return scale * std::exp(shape * z); }
};

class Lognormal final : public NormalScoreLaw<LognormalScores> {
public:
  using NormalScoreLaw::NormalScoreLaw;

  double mean() const override { return scale_ * std::exp(square(shape_) / 2); }
  double sd() const override { return mean() * std::sqrt(std::expm1(square(shape_))); }

  void draw(Stream& stream, std::span<double> values) const override {
    stream.fill_normal(values);
    scaled_exp(values, shape_, std::log(scale_));
  }
};

std::optional<double> shape_for_variation(double ratio) { return std::sqrt(std::log1p(ratio)); }

}  // namespace

LawFamily lognormal_family() {
  return {.name = "lognormal",
          .meaning = "The law whose logarithm is normal. It often suits repair times.",
          .parameters = {{"scale", true, "the median", 1000},
                         {"shape", false, "the standard deviation of the logarithm", 0.6}},
          .make = make_with_scale_and_shape<Lognormal>,
          .fitting = fitted_in<NormalScoreFormulas<LognormalScores>>(log_time_with_spread(), lognormal_paper,
                                                                     &lognormal_terms(), shape_for_variation)};
}

Law lognormal(double scale, double shape) {
  return make_with_scale_and_shape<Lognormal>({Family::lognormal, scale, shape});
}

}  // namespace rel
