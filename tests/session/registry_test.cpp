#include <catch2/catch.hpp>

#include "lang/library/registry.hpp"

using namespace rel::lang;

TEST_CASE("every kind lists its members, each once and with its meaning") {
  for (const Entry& entry : built_ins().entries()) {
    INFO(entry.name);
    if (!entry.is_kind) continue;
    REQUIRE(entry.result);
    for (const Member& member : entry.result->members) {
      CHECK(entry.result->find(member.name, nullptr) == &member);
      CHECK_FALSE(member.doc.empty());
    }
  }
}
