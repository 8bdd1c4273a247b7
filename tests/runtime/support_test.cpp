#include "runtime/life/estimate_source.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/support/kit.hpp"
#include "runtime/support/queue.hpp"
#include "runtime/support/stock.hpp"
#include "tests/runtime/checks.hpp"

using namespace rel;

TEST_CASE("renewal counts by transform match the closed sums of DN and exponential lives") {
  for (const double duration : {0.4, 3.0, 60.0}) {
    const Demand counts = Demand::tabulated(renewal_counts(*dn(1, 0.6), duration));
    for (const double stock : {std::floor(duration), std::floor(duration) + 2}) {
      CHECK(counts.at_most(stock).no ==
            Approx(dn(stock + 1, 0.6 / std::sqrt(stock + 1))->failed_by(duration).yes).margin(2e-5));
    }
  }
  CHECK(periodic_demand(*weibull(1, 1), 2e5, 5, 0).stock_for(0.99) == Approx(poisson_quantile(1e6, 0.99)).margin(2));
  CHECK(periodic_demand(*weibull(1e7, 1), 10, 1, 0).at_most(1).no == near(poisson_at_most(1e-6, 1).no, 0.11));
  CHECK(periodic_demand(*fixed(2), 3, 10, 0).stock_for(0.5) == 15);
}

TEST_CASE("Poisson stocks match SciPy") {
  CHECK(Demand::poisson(500).stock_for(0.99) == 553);
  CHECK(Demand::poisson(10'000).stock_for(0.98) == 10'206);
}

TEST_CASE("a kit is as good as the best of all combinations") {
  Dice dice(1);
  for (int round = 0; round < 60; ++round) {
    std::vector<KitPart> parts;
    parts.reserve(4);
    for (int part = 0; part < 4; ++part)
      parts.push_back(
          {Demand::poisson(dice.spanning(0.05, 2)), std::round(dice.spanning(1, 500)), dice.below(3) == 0 ? 0.3 : 0});
    const double confidence = dice.between(0.5, 0.99);
    const double budget = std::round(dice.spanning(20, 600));
    double cheapest = infinity;
    double likeliest = 0;
    const std::function<void(std::size_t, double, double)> visit = [&](std::size_t part, double cost, double chance) {
      if (part == parts.size()) {
        if (chance >= confidence) cheapest = std::min(cheapest, cost);
        if (cost <= budget) likeliest = std::max(likeliest, chance);
        return;
      }
      for (int stock = 0; stock < 13 && (cost < cheapest || cost <= budget); ++stock) {
        visit(part + 1, cost + parts[part].price * (stock + shelf_allowance(stock, parts[part].shelf_loss)),
              chance * parts[part].demand.at_most(stock).yes);
      }
    };
    visit(0, 0, 1);
    CAPTURE(round);
    CHECK(cheapest_kit(parts, confidence).cost == cheapest);
    CHECK(best_kit_within(parts, budget).achieved == near(likeliest, 1e-6));
    CHECK(cheapest_kit(parts, confidence).gap == 0);
  }
}

TEST_CASE("queues match Erlang's formulas, with thousands of channels") {
  const double load = 4900;
  double blocked = 1;
  for (int channel = 1; channel <= 5000; ++channel) blocked = load * blocked / (channel + load * blocked);
  const double delayed = blocked / (1 - load / 5000 * (1 - blocked));
  CHECK(long_run_means({5000, {}, load, 1, 0}).loss == near(blocked));
  CHECK(long_run_means({5000, {}, load, 1}).wait == near(delayed / (5000 - load)));
  CHECK(long_run_means({1, {}, 0.999999, 1}).in_system == near(999'999, 1e-8));
}

TEST_CASE("requests that leave as fast as they are served are Poisson at every time") {
  const Queue queue{2, {}, 6, 0.5, infinity, 0.5};
  CHECK(queue_probability(queue, 9, {}).yes == near(poisson_mass(12, 9)));
  CHECK(queue_probability(queue, 9, 1.5).yes == near(poisson_mass(-12 * std::expm1(-0.75), 9)));
}

TEST_CASE("a fleet with a channel each is binomial") {
  CHECK(long_run_means({1e5, 1e5, 1, 9}).in_system == near(1e4));
  CHECK(queue_probability({1e5, 1e5, 1, 9}, 10'100, {}).yes == near(binomial_mass(1e5, 10'100, Chance::of(0.1)), 1e-9));
}

TEST_CASE("stocks and their joint chance match SciPy's Poisson law") {
  const auto shelf = std::make_shared<const Stock>(
      StockPolicy{.life = exponential(100), .installed = 10, .period = 50, .usage = 50, .confidence = 0.95});
  CHECK(shelf->base() == 9);
  CHECK(Stock::rounded(shelf->smooth_base({})) == 9);
  CHECK(shelf->total_with_doubt() == 9);

  // Only the mean of the repair counts.
  const auto pool = std::make_shared<const Stock>(
      StockPolicy{.life = exponential(100), .repair = uniform(10, 30), .installed = 10, .confidence = 0.95});
  CHECK(pool->demand({}).mean() == near(2));
  CHECK(pool->base() == 5);
  CHECK(all_suffice({shelf, pool}, {9, 5}, {}).yes == near(0.9681719426937951 * 0.9834363915193856));
}

TEST_CASE("a stock that counts the doubt matches SciPy's negative binomial law") {
  // Three failures in 300 give the rate a gamma law, so the demand is nbinom(3, 300/800).
  const auto source =
      std::make_shared<EstimateSource>(make_test({std::make_shared<Observations>(Observations{{{50}, {100}, {150}}})}),
                                       EstimateOptions{Family::exponential});
  const Stock stock({.life = Life(source), .installed = 10, .period = 50, .usage = 50, .confidence = 0.9});
  CHECK(stock.base() == 8);
  CHECK(stock.total_with_doubt() == 10);
  CHECK(stock.doubted_demand().at_most(10).yes == near(0.9181, 0.01));
}

TEST_CASE("the shares of a fleet of two with one channel, by hand") {
  // The weights of 0, 1 and 2 requests are 1, 1 and 1/2.
  const Queue queue{.sources = 2, .arrival_rate = 1, .service_rate = 2};
  CHECK(long_run_share(queue, QueueShare::idle).yes == near(0.4));
  CHECK(long_run_share(queue, QueueShare::queued).yes == near(0.1));
  CHECK(long_run_share(queue, QueueShare::working).yes == near(0.6));
  CHECK(long_run_share(queue, QueueShare::away).yes == near(0.4));
  CHECK(long_run_mean(queue, QueueMean::wait) == near(0.2 / 1.2));
  CHECK(queue_probability_of_any(queue, {1, 2}, {}).yes == near(0.6));
}
