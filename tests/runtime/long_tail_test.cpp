#include "runtime/laws/combined.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/simulation/plant.hpp"
#include "runtime/structure/gates/standby_law.hpp"
#include "runtime/support/demand.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

/// R(t) = (1 + t)^-power, with the mean 1/(power - 1) and the variance power/((power - 1)^2 (power - 2)). It tells the
/// runtime neither.
class Lomax final : public LifeLaw {
public:
  explicit Lomax(double power) : power_(power) {}

  double log_reliability(double t) const override { return -power_ * std::log1p(std::max(t, 0.0)); }
  double log_density(double t) const override {
    return t < 0 ? -infinity : std::log(power_) - (power_ + 1) * std::log1p(t);
  }

private:
  double power_;
};

Law lomax(double power) { return std::make_shared<Lomax>(power); }
double sd_of_lomax(double power) { return std::sqrt(power / (power - 2)) / (power - 1); }

}  // namespace

TEST_CASE("the moments of a power tail are those of the closed form, or infinite") {
  for (const double power : {0.3, 0.99, 1.0}) CHECK(lomax(power)->mean() == infinity);
  for (const double power : {1.001, 1.02, 1.5, 2.0}) {
    CHECK(lomax(power)->mean() == near(1 / (power - 1), 1e-7));
    CHECK(lomax(power)->mean_after(9, infinity) == near(10 / (power - 1), 1e-7));
    CHECK(lomax(power)->sd() == infinity);
  }
  for (const double power : {2.001, 2.05, 3.0}) CHECK(lomax(power)->sd() == near(sd_of_lomax(power), 1e-7));
}

TEST_CASE("a standby group keeps the long tail of its members") {
  // The wrapper hides the group's own formula for the mean.
  const auto group = [](double power) {
    return with_hazard_times(standby_law({lomax(power), lomax(power), lomax(power)}, 1, 0), 1);
  };
  CHECK(group(1)->mean() == infinity);
  CHECK(group(1.02)->mean() == near(3 / 0.02, 1e-4));
  CHECK(group(2)->sd() == infinity);
  CHECK(group(2.05)->sd() == near(std::sqrt(3) * sd_of_lomax(2.05), 1e-4));
}

TEST_CASE("the mean demand of lives with no variance follows the renewal theorem") {
  CHECK(renewal_counts(*lomax(2), 5e4).mean() == near(5e4, 1e-3));
}

TEST_CASE("a line whose life or repair has no mean has no long run") {
  for (const Machine& machine : {Machine{lomax(1), exponential(1)}, Machine{exponential(1), lomax(1)}})
    CHECK_THROWS_WITH(line_plant({{machine}, 1})->settling_time(), Catch::Contains("has no long run"));
}
