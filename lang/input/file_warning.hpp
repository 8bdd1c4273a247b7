#pragma once

#include <string>

namespace rel::lang {

/// A likely slip in a file that can still be read. The message starts with the file and the line.
struct FileWarning {
  std::string message;
  std::string help;
};

}  // namespace rel::lang
