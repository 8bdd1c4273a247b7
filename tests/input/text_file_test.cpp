#include "lang/input/text_file.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <catch2/catch.hpp>

#include "lang/input/files.hpp"
#include "lang/input/nearest_name.hpp"
#include "tests/input/input_checks.hpp"
#include "tests/runtime/lowered_limits.hpp"

using namespace rel;
using namespace rel::lang;
using namespace rel::lang::checks;
using Catch::Contains;

namespace {

std::string wide(std::u32string_view text, int width, bool big_endian) {
  std::string bytes;
  for (const char32_t code : text) {
    for (int i = 0; i < width; ++i) bytes += static_cast<char>(code >> 8 * (big_endian ? width - 1 - i : i));
  }
  return bytes;
}

}  // namespace

TEST_CASE("UTF-16 and UTF-32 are decoded with or without a mark", "[input]") {
  const int width = GENERATE(2, 4);
  const bool big_endian = GENERATE(false, true);
  const bool marked = GENERATE(false, true);
  const DecodedText text = decode_text(wide(marked ? U"\uFEFFЧас;стан\n1" : U"Час;стан\n1", width, big_endian));
  CHECK(text.utf8 == "Час;стан\n1");
  CHECK(text.guessed == !marked);
}

TEST_CASE("Code pages are told apart, or named", "[input]") {
  CHECK(decode_text("\xD7\xE0\xF1;time").utf8 == "Час;time");
  CHECK(decode_text("time, \xF7").utf8 == "time, ч");
  CHECK(decode_text("Gr\xF6\xDF\x65 \xE0 10").utf8 == "Größe à 10");
  CHECK(decode_text("\xFE\xC1\xD3", "KOI8-U").utf8 == "Час");
  CHECK(decode_text("\xEF\xBB\xBFЧас", "Windows-1251").utf8 == "Час");
  CHECK_FALSE(decode_text("Час").guessed);
  CHECK(decode_text("").utf8.empty());
}

TEST_CASE("Damaged text is refused", "[input]") {
  CHECK_THAT(error_of([] { decode_text("Напрацювання\n\xFF"); }), Contains("line 2"));
  CHECK_THAT(error_of([] { decode_text("\xFF\xFEx"); }), Contains("UTF-16LE"));
  CHECK_THAT(error_of([] { decode_text("a", "no-such"); }), Contains("[encoding]"));
  CHECK_THAT(error_of([] { decode_text(std::string("time,state") + '\0'); }), Contains("not text"));
}

TEST_CASE("Only regular files within the limit are read", "[input]") {
  const auto error_for = [](const std::filesystem::path& path) {
    return error_of([&] { DiskFiles().read(path, Limit::file_bytes); });
  };
  const std::filesystem::path root = REL_SOURCE_DIR;
  CHECK(DiskFiles().read(root / "CMakeLists.txt", Limit::file_bytes).size() == file_size(root / "CMakeLists.txt"));
  CHECK_THAT(error_for(root), Contains("folder"));
  CHECK_THAT(error_for(root / "absent.csv"), Contains("no such file"));

  const auto pipe = std::filesystem::temp_directory_path() / fmt::format("rel-pipe-{}", getpid());
  REQUIRE(mkfifo(pipe.c_str(), 0600) == 0);
  CHECK_THAT(error_for(pipe), Contains("not a regular file"));
  std::filesystem::remove(pipe);

  const LoweredLimits lowered{{Limit::file_bytes, 10}};
  CHECK_THAT(error_for(root / "CMakeLists.txt"), Contains("file_bytes"));
}

TEST_CASE("The nearest name is found by code points", "[input]") {
  CHECK(nearest_name("huors", {"state", "hours"}) == "hours");
  CHECK(nearest_name("SHAPE", {"scale", "shape"}) == "shape");
  CHECK(nearest_name("сатн", {"час", "Стан"}) == "Стан");
  CHECK_FALSE(nearest_name("pressure", {"time", "state"}));
  CHECK_FALSE(nearest_name("x", {"y"}));
}
