#include "lang/eval/fault.hpp"

#include <fmt/core.h>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

Diagnostic own_fault(Span place, std::string_view detail) {
  return {place, fmt::format("internal error: this is a fault in rel, not in your study ({})", detail),
          "please report it, with this message, the study and its data"};
}

}  // namespace

Diagnostic diagnose_exception(Span place) {
  try {
    throw;
  } catch (const Interrupted&) {
    throw;
  } catch (const Failure& failure) {
    return failure.diagnostic;
  } catch (const Error& error) {
    return {place, error.what(), error.help()};
  } catch (const std::bad_array_new_length& error) {
    return own_fault(place, error.what());
  } catch (const std::bad_alloc&) {
    return {place, "there is not enough memory for this", "make the model or the data smaller"};
  } catch (const std::exception& error) {
    return own_fault(place, error.what());
  } catch (...) {
    return own_fault(place, "an exception of an unknown kind");
  }
}

}  // namespace rel::lang
