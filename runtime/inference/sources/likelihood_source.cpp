#include "runtime/inference/sources/likelihood_source.hpp"

#include "runtime/inference/bounds/draws.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

const SourceLikelihood* LikelihoodSource::likelihood() const {
  return &likelihood_.get([&] {
    SourceLikelihood made = make_likelihood();
    made.state_at = [](const Vector& at) { return SourceState{at}; };
    return made;
  });
}

StateDraws LikelihoodSource::draws(std::size_t count, const DrawPurpose& /*purpose*/) const {
  Stream stream(derived_seed(settings_.seed, 0), 0);
  const auto points = std::make_shared<const std::vector<Vector>>(likelihood_draws(likelihood()->fit, count, stream));
  return {1, [points](std::size_t index, std::size_t /*set*/) { return SourceState{(*points)[index]}; }};
}

std::function<double(double)> student_root(double observations, double degrees) {
  return [observations, degrees](double level) {
    return std::sqrt(observations * std::log1p(square(student_quantile(degrees, level)) / degrees));
  };
}

SourceLikelihood NormalSource::make_likelihood() const {
  return {normal_fit({point()->parameters, Jet(Dual<1>{0, {0}, {-1}}), true}, {{-infinity}, {infinity}})};
}

DataSource::Repeater NormalSource::repeater() const {
  return [truth = point()->parameters[0], asked = settings()](Stream& stream, std::uint64_t seed) {
    return std::make_shared<NormalSource>(Settings{asked.confidence, seed}, truth + stream.normal());
  };
}

}  // namespace rel
