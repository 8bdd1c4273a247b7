#include <cstdlib>

#include "lang/input/text_file.hpp"
#include "lang/report/writers.hpp"
#include "lang/session/session.hpp"
#include "lang/syntax/formatter.hpp"
#include "lang/syntax/parser.hpp"
#include "runtime/core/error.hpp"

namespace {

using namespace rel::lang;

bool parses(const Source& source) {
  Diagnostics diagnostics;
  parse_study(source, diagnostics);
  return !diagnostics.has_errors();
}

}  // namespace

// Any text is checked without a crash, and one that parses still does after formatting, which then changes nothing
// more.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  SessionSettings settings{.files = std::make_shared<MemoryFiles>()};
  for (const rel::Limit limit : {rel::Limit::steps, rel::Limit::list_length, rel::Limit::items})
    settings.execution.limits.set(limit, 20'000);
  settings.execution.limits.set(rel::Limit::recursion, 30);
  std::string text;
  try {
    text = decode_text({data, data + size}).utf8;
  } catch (const rel::Error&) {
    return 0;
  }
  const auto source = std::make_shared<const Source>("fuzz.rel", text);
  const Report report = Session(settings).run(source, {.check_only = true});
  write_diagnostics(report.diagnostics, true);
  write_json(report);
  if (!parses(*source)) return 0;
  const Source formatted("fuzz.rel", format_study(*source));
  if (!parses(formatted) || format_study(formatted) != formatted.text()) std::abort();
  return 0;
}
