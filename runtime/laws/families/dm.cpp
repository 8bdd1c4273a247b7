#include "runtime/laws/families/diffusion.hpp"
#include "runtime/laws/families/normal_score_law.hpp"

namespace rel {
namespace {

struct DiffusionScores {
  template <class Real>
  static Real score(double t, const Real& scale, const Real& shape) {
    return diffusion_score(t, scale, shape);
  }
  template <class Real>
  static Real score_slope(double t, const Real& scale, const Real& shape) {
    return (1 + scale / t) / (2 * shape * generic::sqrt(scale) * std::sqrt(t));
  }
  static double time_at(double z, double scale, double shape) { return scale * diffusion_factor(z, shape); }
};

class DiffusionMonotone final : public NormalScoreLaw<DiffusionScores> {
public:
  using NormalScoreLaw::NormalScoreLaw;

  double mean() const override { return scale_ * (1 + square(shape_) / 2); }
  double sd() const override { return scale_ * shape_ * std::sqrt(1 + 1.25 * square(shape_)); }
};

/// The ratio tends to 5 as the shape grows.
std::optional<double> shape_for_variation(double ratio) {
  if (ratio >= 5) return std::nullopt;
  return std::sqrt(2 * (3 * ratio / (std::sqrt(1 + 3 * ratio) + 1) + ratio) / (5 - ratio));
}

}  // namespace

LawFamily dm_family() {
  return {.name = "dm",
          .meaning = "The diffusion monotone (Birnbaum-Saunders) law, for mechanical wear.",
          .parameters = {{"scale", true, "the median", 1000},
                         {"shape", false, "close to the coefficient of variation", 0.5}},
          .make = make_with_scale_and_shape<DiffusionMonotone>,
          .fitting = fitted_in<NormalScoreFormulas<DiffusionScores>>(diffusion_coordinates(), lognormal_paper,
                                                                     &dm_terms(), shape_for_variation),
          .initials = "DM"};
}

Law dm(double scale, double shape) { return make_with_scale_and_shape<DiffusionMonotone>({Family::dm, scale, shape}); }

}  // namespace rel
