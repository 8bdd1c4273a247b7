#include "lang/session/session.hpp"

#include <catch2/catch.hpp>
#include <chrono>
#include <future>
#include <set>
#include <thread>

#include "lang/report/writers.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/parallel.hpp"

using namespace rel;
using namespace rel::lang;

namespace {

SourcePtr study(const std::string& text) { return std::make_shared<const Source>("study.rel", text); }

SessionSettings limited(Limit id, double value) {
  SessionSettings settings;
  settings.execution.limits.set(id, value);
  return settings;
}

double first_value(const Report& report) { return *report.sections.at(0).results.at(0).item.as<Figure>()->value; }

}  // namespace

TEST_CASE("two sessions with different limits run side by side") {
  const SourcePtr source = study("report { n = count([k for k in 1..500]) }");
  const auto messages_of = [&](double most_elements) {
    Session session(limited(Limit::list_length, most_elements));
    std::set<std::string> messages;
    for (int round = 0; round < 200; ++round) {
      const Report report = session.run(source);
      messages.insert(report.has_errors() ? report.diagnostics.front().message : "no error");
    }
    return messages;
  };
  auto strict = std::async(std::launch::async, messages_of, 100);
  auto generous = std::async(std::launch::async, messages_of, 1000);
  CHECK(strict.get() ==
        std::set<std::string>{
            "this range is too long to list: the limit `list_length` is 100 elements in a list or range"});
  CHECK(generous.get() == std::set<std::string>{"no error"});
}

TEST_CASE("the threads that help an execution work under its limits") {
  const auto limits_seen = [](double states) {
    const Execution execution(limited(Limit::states, states).execution);
    const Execution::Scope scope(execution);
    std::vector<std::size_t> seen(400);
    for_each_piece(seen.size(), 1, [&](std::size_t index, std::size_t /*end*/) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      seen[index] = limit(Limit::states);
    });
    return std::set(seen.begin(), seen.end());
  };
  auto first = std::async(std::launch::async, limits_seen, 7);
  CHECK(limits_seen(9) == std::set<std::size_t>{9});
  CHECK(first.get() == std::set<std::size_t>{7});
  CHECK(limit(Limit::states) == Limits()[Limit::states]);
}

TEST_CASE("an execution of one thread uses no other") {
  const Execution execution({.threads = 1});
  const Execution::Scope scope(execution);
  std::vector<std::thread::id> workers(200);
  for_each_piece(workers.size(), 1, [&](std::size_t index, std::size_t /*end*/) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    workers[index] = std::this_thread::get_id();
  });
  CHECK(std::set(workers.begin(), workers.end()) == std::set{std::this_thread::get_id()});
}

TEST_CASE("stopping one session leaves another running, and the stopped one can go on") {
  const SourcePtr source = study(R"(
    object pump { life = weibull(1000 h, 2), repair = fixed(50 h) }
    simulation run { of = pump, horizon = 5000 h, runs = 2000 }
    report { a = availability(run) })");
  Session stopped;
  Session running({.execution = {.threads = 1}});
  stopped.execution().request_stop();
  auto other = std::async(std::launch::async, [&] { return write_json(running.run(source)); });
  CHECK_THROWS_AS(stopped.run(source), Interrupted);
  stopped.execution().resume();
  const Report report = stopped.run(source);
  CHECK_FALSE(report.has_errors());
  CHECK(write_json(report) == other.get());
}

TEST_CASE("every file comes through the session's provider") {
  const std::string tree = R"(<opsa-mef><define-fault-tree name="t">
    <define-gate name="top"><or><basic-event name="a"/></or></define-gate>
    <define-basic-event name="a"><float value="0.25"/></define-basic-event></define-fault-tree></opsa-mef>)";
  Session session(
      {.files = std::make_shared<MemoryFiles>(std::map<std::filesystem::path, std::string>{
           {"plant/main.rel", "use \"../parts.rel\"\nuse \"./../parts.rel\"\nreport { x = seen + top + longest }"},
           {"parts.rel",
            "let seen = test { data = read(\"lives.csv\") }.total_time\n"
            "let longest = max(column(\"lives.csv\", \"time\"))\n"
            "let top = unreliability(fault_tree(\"tree.xml\"))"},
           {"lives.csv", "time,state\n10,F\n30,S\n"},
           {"tree.xml", tree}})});
  CHECK(first_value(session.run_file("plant/main.rel")) == 40 + 0.25 + 30);
  const Report on_disk = session.run_file(REL_SOURCE_DIR "/examples/check-valves.rel");
  CHECK_THAT(on_disk.diagnostics.at(0).message, Catch::Contains("no such file"));
}

TEST_CASE("a whole study neither sees nor changes what was entered") {
  Session session;
  session.enter(study("let x = 1"));
  CHECK(session.run(study("report { y = x }")).has_errors());
  CHECK(first_value(session.run(study("let x = 2\nreport { y = x }"))) == 2);
  CHECK(first_value(session.enter(study("x"))) == 1);
}

TEST_CASE("a recursion that outgrows its thread's stack is an error") {
  const auto run = [] {
    Session session(limited(Limit::recursion, 20'000));
    return session.run(
        study("fn f(n) = if n == 0 then 0 else sum([max(1, f(n - 1)) for i in [1]])\n"
              "report { x = f(19_000) }"));
  };
  const Report report = std::async(std::launch::async, run).get();
  // A system may give its threads a stack that is deep enough.
  if (report.has_errors()) {
    CHECK_THAT(report.diagnostics.front().message, Catch::Contains("the stack of this thread"));
  } else {
    CHECK(first_value(report) == 1);
  }
}
