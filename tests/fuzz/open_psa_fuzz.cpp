#include <cstddef>
#include <cstdint>

#include "lang/input/open_psa/open_psa.hpp"
#include "runtime/core/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    rel::lang::parse_open_psa({reinterpret_cast<const char*>(data), size}, "fuzz.xml", std::nullopt);
  } catch (const rel::Error&) {
    // A refusal is the right answer to most inputs.
    return 0;
  }
  return 0;
}
