#pragma once

#include <functional>
#include <string>
#include <vector>

struct editline;
struct history;

namespace rel::lang {

/// Reads lines from a terminal, with editing, history and completion.
class LineEditor {
public:
  /// Given the line up to the word being typed, it returns the words that may stand there.
  using Completer = std::function<std::vector<std::string>(const std::string& before)>;
  enum class Outcome { line, interrupted, end };

  explicit LineEditor(Completer completer);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  Outcome read(std::string prompt, std::string& line);

private:
  static LineEditor& owner_of(editline* editor);
  static char* prompt_of(editline* editor);
  static unsigned char complete(editline* editor, int key);

  Completer completer_;
  std::string prompt_;
  std::string history_file_;
  editline* editor_;
  struct history* history_;
};

}  // namespace rel::lang
