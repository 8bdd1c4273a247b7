#include <Random123/philox.h>

#include "runtime/inference/regression.hpp"
#include "runtime/numerics/lattice.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

TEST_CASE("vector uniforms are those of Random123's Philox") {
  std::vector<double> values(48);
  philox_uniforms({0x1122'3344'5566'7788, 0x0000'0003'0000'0009, 5, 100}, values);
  for (std::uint32_t block = 0; block < 24; ++block) {
    const auto words = r123::Philox4x32()({{100 + block, 5, 9, 3}}, {{0x5566'7788, 0x1122'3344}});
    const auto uniform = [](std::uint64_t high, std::uint64_t low) {
      return (static_cast<double>((high << 32 | low) >> 12) + 0.5) * 0x1p-52;
    };
    CHECK(values[block / 8 * 16 + block % 8] == uniform(words[0], words[1]));
    CHECK(values[block / 8 * 16 + block % 8 + 8] == uniform(words[2], words[3]));
  }
}

TEST_CASE("binomial variates have the binomial mean and variance") {
  Stream stream(1, 0);
  double sum = 0;
  double squares = 0;
  for (int draw = 0; draw < 20'000; ++draw) {
    const double excess = stream.binomial(1000, 0.3) - 300;
    sum += excess;
    squares += excess * excess;
  }
  CHECK(std::abs(sum / 20'000) < 0.4);
  CHECK(squares / 20'000 == near(210, 0.04));
}

TEST_CASE("Kolmogorov's quantiles match SciPy's kstwo") {
  CHECK(kolmogorov_quantile(1, 0.9) == near(0.95));
  CHECK(kolmogorov_quantile(5, 0.95) == near(0.5632751983660635));
  CHECK(kolmogorov_quantile(16, 0.8) == near(0.2577463703317843));
  CHECK(kolmogorov_quantile(140, 0.99) == near(0.13619539078406404));
  CHECK(kolmogorov_quantile(5000, 0.9) == near(0.017274331233478005, 1e-5));
}

TEST_CASE("a million coin tosses on a lattice are binomial") {
  const Lattice sum = Lattice{0, {0.7, 0.3}}.times(1'000'000);
  CHECK(sum.mean() == near(300'000));
  CHECK(sum.cumulative()[static_cast<std::size_t>(300'900 - sum.first)].no ==
        near(beta_cdf(300'901, 699'100, 0.3), 1e-8));
}

TEST_CASE("a regression matches SciPy's linregress") {
  const Regression line({2.1, 3.9, 6.2, 7.8, 10.1, 12.3}, {{1, 2, 3, 4, 5, 6}});
  CHECK(line.slope(0).value == near(2.0342857142857143));
  CHECK(length(line.slope(0).effects) == near(0.04671523226068218));
  CHECK(line.predict({0}).value == near(-0.05333333333333279));
  CHECK(length(line.predict({0}).effects) == near(0.18192969163499342));
}

TEST_CASE("a trend finds the parameters that made its readings") {
  Dice dice(5);
  std::vector<double> times;
  std::vector<double> readings;
  for (int reading = 0; reading < 3000; ++reading) {
    times.push_back(dice.between(0, 5000));
    readings.push_back(0.96 - 1e-6 * std::pow(times.back(), 1.4) +
                       (0.002 + 1e-6 * times.back()) * std::normal_distribution<double>()(dice.engine()));
  }
  const Trend trend = fit_trend(times, readings);
  CHECK(trend.start == near(0.96, 1e-3));
  CHECK(trend.power == near(1.4, 0.02));
  CHECK(trend.start_sd == near(0.002, 0.1));
  CHECK(trend.sd_growth == near(1e-6, 0.1));
}

TEST_CASE("the gamma law of a huge shape matches mpmath") {
  CHECK(std::exp(log_gamma_below(1e12, 1e12 - 5e6)) == near(2.86639678325e-7, 1e-7));
  CHECK(poisson_at_most(1e12, 1e12 + 5e6).no == near(2.86656775432e-7, 1e-7));
  CHECK(gamma_quantile(1e12, Chance::of(2.86639678325e-7)) == Approx(1e12 - 5e6).epsilon(0).margin(1));
}

TEST_CASE("binomial coefficients and a sample's deviation match Python's math and statistics") {
  CHECK(binomial_coefficient(50, 20) == 47'129'212'243'960);
  CHECK(binomial_coefficient(3, 4) == 0);
  CHECK(binomial_coefficient(5000, 2500) == infinity);
  CHECK(sample_sd(std::vector<double>{2, 4, 4, 4, 5, 5, 7, 9}) == near(2.138089935299395));
  CHECK(sample_sd(std::vector<double>{1e200, 3e200}) == near(1.414213562373095e200));
}

TEST_CASE("the first change of sign is found between ends that have the same sign") {
  const auto dip = [](double x) { return (x - 3) * (x - 7); };
  const auto stretch = first_sign_change(dip, {0, dip(0)}, {10, dip(10)});
  REQUIRE(stretch);
  CHECK(stretch->first.x <= 3);
  CHECK(stretch->second.x == Approx(3.1).margin(0.1));
  CHECK_FALSE(first_sign_change(dip, {8, dip(8)}, {10, dip(10)}));
}
