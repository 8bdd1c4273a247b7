#include "runtime/laws/indicator.hpp"
#include "runtime/laws/sum.hpp"
#include "runtime/numerics/random.hpp"
#include "runtime/numerics/solvers.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/statistics.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

namespace {

const std::vector<Family> classic_families = {Family::exponential, Family::weibull, Family::lognormal, Family::gamma,
                                              Family::normal,      Family::dm,      Family::dn};

Law random_law(Family family, Dice& dice) {
  const double scale = dice.spanning(1e-3, 1e9);
  return make_law({family, scale,
                   family == Family::normal                               ? scale * dice.spanning(1e-3, 0.1)
                   : family == Family::weibull || family == Family::gamma ? dice.spanning(0.3, 40)
                                                                          : dice.spanning(0.02, 3)});
}

}  // namespace

TEST_CASE("both tails and both quantiles of every law agree") {
  Dice dice(1);
  for (const Family family : classic_families) {
    for (int round = 0; round < 60; ++round) {
      const Law law = random_law(family, dice);
      const Chance p = Chance::of(dice.spanning(1e-30, 0.5));
      CAPTURE(family_name(family), law->form().scale, law->form().shape, p.yes);
      CHECK(law->failed_by(law->quantile(p)).yes == near(p.yes, 1e-9));
      CHECK(law->failed_by(law->quantile(p.opposite())).no == near(p.yes, 1e-9));
      CHECK(law->log_unreliability(law->quantile(p)) == near(std::log(p.yes), 1e-9));
      CHECK(law->log_reliability(law->quantile(p)) == near(std::log1p(-p.yes), 1e-9));
    }
  }
}

TEST_CASE("densities and moments agree with quadrature of the tails") {
  Dice dice(2);
  for (const Family family : classic_families) {
    for (int round = 0; round < 8; ++round) {
      const Law law = random_law(family, dice);
      const double from = law->quantile(Chance::of(0.2));
      const double to = law->quantile(Chance::of(0.9));
      CAPTURE(family_name(family), law->form().scale, law->form().shape);
      CHECK(integrate([&](double t) { return std::exp(law->log_density(t)); }, from, to) == near(0.7, 1e-9));
      CHECK(integrate([&](double t) { return law->hazard(t); }, from, to) == near(std::log(8.0), 1e-9));
      CHECK(law->LifeLaw::mean() == near(law->mean(), 1e-8));
      CHECK(law->LifeLaw::sd() == near(law->sd(), 1e-7));
      CHECK(law->hazard_after(to, 1e-12 * to) == near(1e-12 * to * law->hazard(to), 1e-6));
      CHECK(law->time_to_hazard(from, std::log(8.0)) == near(to - from, 1e-9));
    }
  }
}

TEST_CASE("tails beyond the range of a double match mpmath at 400 digits") {
  const std::vector<std::tuple<Law, double, bool, double>> cases = {
      {dn(1, 0.02), 0.8, true, -65.734803433812983},  {dn(1, 0.02), 3, false, -1672.3351410373488},
      {dn(1, 0.5), 2000, false, -4008.3216668088084}, {dn(1, 30), 1e5, false, -69.674622653167856},
      {dn(1, 1000), 0.5, false, -6.7878587446105091}, {dm(1, 0.3), 0.004, true, -1382.6799963437885},
      {dm(1, 0.3), 500, false, -2771.9061718024362},  {gamma(1, 3), 1500, false, -1486.0653730734407},
      {gamma(1, 200), 1, true, -864.22699977464458},  {lognormal(1, 0.1), 100, false, -1065.1287963223677}};
  for (const auto& [law, t, is_early, logarithm] : cases)
    CHECK((is_early ? law->log_unreliability(t) : law->log_reliability(t)) == near(logarithm, 1e-13));
}

TEST_CASE("random lives pass Kolmogorov's test") {
  Dice dice(3);
  std::vector<Law> laws = {uniform(2, 5)};
  for (const Family family : classic_families) laws.push_back(random_law(family, dice));
  for (const Law& law : laws) {
    std::vector<double> lives(8000);
    Stream stream(7, 0);
    law->draw(stream, lives);
    std::sort(lives.begin(), lives.end());
    double gap = 0;
    for (std::size_t i = 0; i < lives.size(); ++i)
      gap = std::max(gap, std::abs(law->failed_by(lives[i]).yes - (static_cast<double>(i) + 0.5) / 8000));
    CHECK(gap < kolmogorov_quantile(8000, 0.999));
  }
}

TEST_CASE("a sum of three laws matches SciPy's nested quadrature") {
  const Law sum = add_continuous(interpolated(add_continuous(weibull(100, 0.7), lognormal(80, 0.5))), weibull(50, 3));
  CHECK(sum->failed_by(300).no == near(0.26237598456600664, 1e-7));
}

TEST_CASE("a sum of like DN laws is DN, far into both tails") {
  const Law sum = add_continuous(interpolated(add_continuous(dn(1, 0.3), dn(1, 0.3))), dn(1, 0.3));
  const Law exact = dn(3, 0.3 / std::sqrt(3.0));
  CHECK(sum->failed_by(1).yes == near(exact->failed_by(1).yes, 1e-5));
  CHECK(sum->failed_by(9).no == near(exact->failed_by(9).no, 1e-5));
  CHECK(sum->log_density(3) == near(exact->log_density(3), 1e-5));
}

TEST_CASE("a discrete law, by hand") {
  const Law law = discrete({4, 2, 2}, {1, 2, 1});
  CHECK(law->failed_by(2).yes == near(0.75));
  CHECK(law->quantile(Chance::of(0.75)) == 2);
  CHECK(law->quantile(Chance::of(0.76)) == 4);
  CHECK(evaluate({Indicator::Kind::mean_life, 0, 1.0, 2.0}, *law) == near(1.25));
}
