// A program written for the public headers of 0.1.0. It must build and pass against every later release, so it is never
// adapted to one. It is built as a shared library, as a plug-in would be.
#include <cmath>
#include <cstdio>
#include <runtime/rel.hpp>

namespace {

using Kind = rel::Indicator::Kind;

class Checks {
public:
  void that(bool holds, const char* what) {
    if (holds) return;
    std::printf("failed: %s\n", what);
    ++failures_;
  }
  void near(double found, double expected, const char* what) { that(std::abs(found / expected - 1) < 1e-6, what); }
  int failures() const { return failures_; }

private:
  int failures_ = 0;
};

/// A law of the client's own: Rayleigh's, with R(t) = exp(-t^2).
class Rayleigh final : public rel::LifeLaw {
public:
  double log_reliability(double t) const override { return t > 0 ? -t * t : 0; }
  double log_density(double t) const override { return std::log(2 * t) - t * t; }
};

/// It has no default, so a new enumerator would stop the build.
bool is_fitted(rel::Family family) {
  switch (family) {
    case rel::Family::exponential:
    case rel::Family::weibull:
    case rel::Family::lognormal:
    case rel::Family::gamma:
    case rel::Family::normal:
    case rel::Family::dm:
    case rel::Family::dn:
      return true;
    case rel::Family::fixed:
    case rel::Family::uniform:
    case rel::Family::discrete:
    case rel::Family::other:
      break;
  }
  return false;
}

void check_laws(Checks& check) {
  check.near(Rayleigh().mean(), std::tgamma(1.5), "the mean of a client's law");
  check.near(rel::evaluate({Kind::gamma_life, 0.9}, Rayleigh()), std::sqrt(-std::log(0.9)), "its 90% life");
  for (const rel::Law& law :
       {rel::exponential(2), rel::weibull(2, 1), rel::lognormal(2 / std::exp(0.5), 1), rel::gamma(1, 2),
        rel::normal(2, 0.1), rel::dm(2 / 1.5, 1), rel::dn(2, 1), rel::fixed(2), rel::uniform(1, 3)}) {
    check.near(law->mean(), 2, "a mean");
    check.near(rel::make_law(law->form())->mean(), 2, "a law made from its form");
  }
  check.near(rel::discrete({1, 4}, {2, 1})->mean(), 2, "a discrete mean");
  check.that(is_fitted(rel::Family::dn) && rel::family_name(rel::Family::dn) == "dn", "a family's name");
  try {
    rel::weibull(1, -1);
    check.that(false, "a negative shape is refused");
  } catch (const rel::Error& error) {
    check.that(error.subject() == "shape", "an error's subject");
  }
}

// The references are from R's survreg, survfit and qchisq.
void check_estimates(Checks& check) {
  const rel::Observations seen{{{210}, {340}, {420}, {500}, {610}}, {{700, 3}}, {}};
  const rel::Test test = rel::make_test({.seen = std::make_shared<rel::Observations>(seen)});
  check.near(test.total_time, 4180, "the total time");

  const auto fit = rel::estimate(test, {.law = rel::Family::weibull, .bounds = rel::BoundsMethod::wald});
  check.near(fit->law()->form().shape, 2.236925251, "a fitted shape");
  check.near(rel::log_likelihood(test, *fit->law()), -37.117727695, "the log-likelihood");
  const rel::Target twice_the_scale{rel::Domain::positive, [](const rel::Law& law) { return 2 * law->form().scale; }};
  check.near(fit->bounds(twice_the_scale).lower, 2 * 490.105823180, "a bound on a client's quantity");
  check.that(fit->draws(16).law(0, 0) != nullptr && !fit->account().method.empty(), "draws and the account");

  const auto steady = rel::estimate(test, {.law = rel::Family::exponential, .confidence = {0.9, false}});
  check.near(steady->bounds(rel::Target::scale()).lower, 450.689700583, "an exact bound");
  const auto curve = rel::estimate(test, {.method = rel::Method::kaplan_meier});
  check.near(curve->value({Kind::reliability, 450}).value_or(0), 0.625, "an observed reliability");
}

}  // namespace

extern "C" int failed_checks() {
  Checks check;
  check_laws(check);
  check_estimates(check);
  return check.failures();
}
