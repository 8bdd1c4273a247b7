// Models far deeper than the stack that they are solved on. Expected values are closed forms, given beside each.

#include <fmt/core.h>
#include <pthread.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <fstream>

#include "lang/session/session.hpp"

namespace rel::lang {
namespace {

using Catch::Contains;

constexpr int links = 30'000;

/// Runs and frees a study on a stack that has under 20 bytes for each link, which is less than any call takes.
Report run_on_small_stack(const std::string& study) {
  struct Job {
    SourcePtr source;
    Report report;
  } job{std::make_shared<const Source>("deep.rel", study), {}};
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, std::size_t{512} << 10);
  const auto run = [](void* argument) -> void* {
    auto* own = static_cast<Job*>(argument);
    own->report = Session().run(own->source);
    return nullptr;
  };
  pthread_t thread{};
  REQUIRE(pthread_create(&thread, &attributes, run, &job) == 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return std::move(job.report);
}

std::string messages_of(const std::string& study) {
  std::string messages;
  for (const Diagnostic& diagnostic : run_on_small_stack(study).diagnostics) {
    if (diagnostic.severity == Severity::error) messages += diagnostic.message + "\n";
  }
  return messages;
}

/// Each of `conditions` must hold.
void check_study(std::string study, std::initializer_list<std::string> conditions) {
  for (const std::string& condition : conditions) study += fmt::format("require {}\n", condition);
  const Report report = run_on_small_stack(study);
  for (const Diagnostic& diagnostic : report.diagnostics) UNSCOPED_INFO(diagnostic.message);
  CHECK(report.exit_status() == 0);
}

std::string near(std::string_view expression, double value, double tolerance = 1e-6) {
  return fmt::format("abs({} / {} - 1) < {}", expression, value, tolerance);
}

/// `top` is `link` applied over and over to `first`. In `link`, {0} stands for the one before.
std::string chain(std::string_view first, std::string_view link, int count = links) {
  std::string study = fmt::format("let s0 = {}\n", first);
  for (int k = 1; k <= count; ++k)
    study += fmt::format("let s{} = {}\n", k, fmt::format(fmt::runtime(link), fmt::format("s{}", k - 1)));
  return study + fmt::format("let top = s{}\n", count);
}

const std::string pumps =
    "object a { life = exponential(mean = 100 h), repair = exponential(mean = 25 h) }\n"
    "let b = a with { label = \"b\" }\n";

TEST_CASE("a long chain of gates in a file is solved, ranked, cut and simulated") {
  // g(k) = b or (a and g(k - 1)), with g(0) = a, is a or b however long it is.
  const std::filesystem::path file = std::filesystem::temp_directory_path() / fmt::format("deep-{}.xml", getpid());
  {
    std::ofstream xml(file);
    xml << "<opsa-mef><define-fault-tree name='t'><define-gate name='g0'><event name='a'/></define-gate>";
    xml << "<define-parameter name='p0'><float value='1e-3'/></define-parameter>";
    for (int k = 1; k <= links; ++k) {
      xml << fmt::format(
          "<define-gate name='g{0}'><or><event name='b'/><and><event name='a'/><gate name='g{1}'/></and></or>"
          "</define-gate><define-parameter name='p{0}'><parameter name='p{1}'/></define-parameter>",
          k, k - 1);
    }
    for (const char* name : {"a", "b"}) {
      xml << fmt::format(
          "<define-basic-event name='{}'><exponential><parameter name='p{}'/><system-mission-time/></exponential>"
          "</define-basic-event>",
          name, links);
    }
    xml << "</define-fault-tree></opsa-mef>";
  }
  const std::string tree = fmt::format("let top = fault_tree(\"{}\")\n", file.string());
  check_study(tree + "simulation run { of = top, horizon = 500 h, runs = 200 }\n",
              {near("reliability(top, 500 h)", std::exp(-1)), near("importance(top, \"a\", 500 h)", std::exp(-0.5)),
               "count(cut_sets(top)) == 2", "count(cut_sets(top)[1]) == 1",
               near("reliability(run, 500 h).value", std::exp(-1), 0.4)});
  CHECK_THAT(messages_of(tree + "report { it = plot(top) }"), Contains("too deep to draw"));
  std::filesystem::remove(file);
}

TEST_CASE("a long chain of series is a system like any other") {
  // A repaired pair with rates l and m lasts (3 l + m) / (2 l^2) = 350 h, and is down (l / (l + m))^2 of the time.
  check_study(pumps + chain("parallel(a, b)", "series({0})") + "system whole { structure = top }\n",
              {near("mean_life(whole) / 1 h", 350), near("unavailability(whole)", 0.04),
               near("mean_life(copies(top, 1)[1]) / 1 h", 150)});
}

TEST_CASE("a long chain can stand by") {
  // Two exponential members in cold standby last the sum of their means.
  const std::string study = pumps + chain("a", "series({0})") + "let group = standby(b, top)\n";
  check_study(study, {near("mean_life(group) / 1 h", 200)});
  check_study("object c { life = fixed(3 h) }\nobject d { life = fixed(4 h) }\n" + chain("c", "series({0})") +
                  "simulation run { of = standby(d, top), horizon = 10 h, runs = 100 }\n",
              {"reliability(run, 6 h).value == 1", "reliability(run, 8 h).value == 0"});
}

TEST_CASE("standby groups deep inside one another are refused by name") {
  const std::string study =
      chain("object { life = weibull(1 h, 2) }", "standby({0}, object {{ life = weibull(1 h, 2) }})", 5000);
  CHECK_THAT(messages_of(study + "report { r = reliability(top, 1 h) }"), Contains("the limit `nesting`"));
}

TEST_CASE("copies of copies are freed") {
  // Each copy lengthens the item's name, so this chain is shorter.
  check_study(pumps + chain("series(a)", "copies({0}, 1)[1]", 10'000), {near("mean_life(top) / 1 h", 100)});
}

TEST_CASE("blocks that hold one another are freed") {
  check_study("fn holding(x) = drift { works = t < 1 h }\n" + chain("1", "holding({0})"), {"true"});
}

TEST_CASE("bounds pass through a long formula") {
  const std::string fit =
      "test t { failure_count = 10, total_time = 1000 h }\nestimate e { from = t, law = exponential }\n";
  check_study(fit + chain("mean_life(e)", "{0} + 1 h"), {near("(top.lower - s0.lower) / 1 h", links)});
}

TEST_CASE("shortcuts of shortcuts are one") {
  const std::string fit = "test t { failures = [210, 340, 420, 600] h }\nestimate e { from = t, law = dn }\n";
  check_study(fit + chain("dn_series(dn_series(e, 4), 9)", "dn_series({0}, 1)"),
              {near("mean_life(e).value / mean_life(top).value", 6)});
}

}  // namespace
}  // namespace rel::lang
