#pragma once

#include "lang/syntax/diagnostic.hpp"

namespace rel::lang {

/// The error to show for the exception that is being handled. Whatever is neither a refusal nor a lack of memory is a
/// fault in rel, and is called so. An interruption is no error, and is thrown on.
Diagnostic diagnose_exception(Span place = {});

}  // namespace rel::lang
