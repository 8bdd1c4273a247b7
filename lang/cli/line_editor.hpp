#pragma once

#include <functional>
#include <string>
#include <vector>

#include "lang/cli/history.hpp"
#include "lang/cli/signals.hpp"

struct editline;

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
  /// Waits for a key, and meanwhile answers Ctrl-C, `fg` and a change of the window's size.
  static int next_key(editline* editor, wchar_t* key);
  void set_editing_mode(bool editing);

  Completer completer_;
  std::string prompt_;
  TerminalWatch terminal_;
  SharedHistory history_;
  editline* editor_;
  bool interrupted_ = false;
};

}  // namespace rel::lang
