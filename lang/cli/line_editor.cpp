#include "lang/cli/line_editor.hpp"

#include <histedit.h>
#include <langinfo.h>
#include <unistd.h>

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "lang/cli/console.hpp"
#include "lang/eval/fault.hpp"
#include "lang/report/writers.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

/// Without a UTF-8 locale, libedit returns a line with any other letter as empty.
void use_utf8() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, "C.UTF-8");
}

bool is_word_byte(char c) { return c == '_' || c == ':' || c < 0 || std::isalnum(static_cast<unsigned char>(c)) != 0; }

std::string common_start(const std::string& first, const std::string& last) {
  auto end = std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first;
  while (end != first.begin() && end != first.end() && (*end & 0xC0) == 0x80) --end;
  return {first.begin(), end};
}

}  // namespace

LineEditor::LineEditor(Completer completer) : completer_(std::move(completer)) {
  use_utf8();
  history_.load();
  editor_ = el_init("rel", stdin, stdout, stderr);
  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_PROMPT, prompt_of);
  el_set(editor_, EL_HIST, history, history_.list());
  el_set(editor_, EL_GETCFN, next_key);
  el_set(editor_, EL_ADDFN, "rel-complete", "Complete a name", complete);
  el_set(editor_, EL_BIND, "^I", "rel-complete", nullptr);
  el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
}

LineEditor::~LineEditor() { el_end(editor_); }

LineEditor& LineEditor::owner_of(editline* editor) {
  void* owner = nullptr;
  el_get(editor, EL_CLIENTDATA, &owner);
  return *static_cast<LineEditor*>(owner);
}

char* LineEditor::prompt_of(editline* editor) { return owner_of(editor).prompt_.data(); }

unsigned char LineEditor::complete(editline* editor, int /*key*/) {
  const LineInfo* line = el_line(editor);
  const std::string typed(line->buffer, line->cursor);
  const auto start =
      static_cast<std::size_t>(std::find_if_not(typed.rbegin(), typed.rend(), is_word_byte).base() - typed.begin());
  const std::string word = typed.substr(start);
  std::vector<std::string> matches;
  try {
    matches = owner_of(editor).completer_(typed.substr(0, start));
  } catch (const Interrupted&) {
    return CC_ERROR;
  } catch (...) {
    // An exception cannot pass through libedit, and would end the session.
    const Diagnostic cause = diagnose_exception();
    print_diagnostics({{{}, cause.message, cause.help}});
    return CC_REDISPLAY;
  }
  std::erase_if(matches, [&](const std::string& candidate) { return !candidate.starts_with(word); });
  if (matches.empty()) return CC_ERROR;
  std::sort(matches.begin(), matches.end());
  matches.erase(std::unique(matches.begin(), matches.end()), matches.end());
  const std::string shared = common_start(matches.front(), matches.back());
  if (shared.size() > word.size())
    return el_insertstr(editor, shared.c_str() + word.size()) == 0 ? CC_REFRESH : CC_ERROR;
  if (matches.size() == 1) return CC_NORM;
  std::string all;
  for (const std::string& match : matches) all += match + " ";
  std::fputs("\n", stdout);
  for (const std::string& row : wrap(all, 78)) std::fputs((row + "\n").c_str(), stdout);
  return CC_REDISPLAY;
}

void LineEditor::set_editing_mode(bool editing) {
  TerminalWatch::wait_for_foreground();
  const HeldSignals held;
  el_set(editor_, EL_PREP_TERM, editing ? 1 : 0);
}

int LineEditor::next_key(editline* editor, wchar_t* key) {
  LineEditor& self = owner_of(editor);
  std::mbstate_t sequence{};
  while (true) {
    switch (self.terminal_.wait()) {
      case TerminalWatch::Event::interrupted:
        self.interrupted_ = true;
        errno = EINTR;
        return -1;
      case TerminalWatch::Event::suspended:
      case TerminalWatch::Event::resumed:
        // The shell has had the terminal meanwhile, and libedit acts only on what it takes for a change of mode.
        self.set_editing_mode(false);
        self.set_editing_mode(true);
        el_resize(editor);
        el_set(editor, EL_REFRESH);
        continue;
      case TerminalWatch::Event::resized:
        el_resize(editor);
        continue;
      case TerminalWatch::Event::input:
        break;
    }
    char byte = 0;
    const ssize_t got = ::read(STDIN_FILENO, &byte, 1);
    if (got < 0 && (errno == EINTR || errno == EAGAIN)) continue;
    if (got <= 0) return static_cast<int>(got);
    constexpr auto invalid = static_cast<std::size_t>(-1);
    constexpr auto unfinished = static_cast<std::size_t>(-2);
    std::size_t length = std::mbrtowc(key, &byte, 1, &sequence);
    if (length == invalid) {
      // The byte that ends a broken sequence may be a key of its own.
      sequence = {};
      length = std::mbrtowc(key, &byte, 1, &sequence);
    }
    if (length == invalid) {
      sequence = {};
    } else if (length != unfinished) {
      return 1;
    }
  }
}

LineEditor::Outcome LineEditor::read(std::string prompt, std::string& line) {
  prompt_ = std::move(prompt);
  interrupted_ = false;
  terminal_.begin_line();
  // Entering editing mode before the prompt shows keeps what is typed straight away from the terminal's own echo.
  set_editing_mode(true);
  el_resize(editor_);
  int count = 0;
  const char* text = el_gets(editor_, &count);
  set_editing_mode(false);
  TerminalWatch::end_line();
  std::fflush(stdout);
  if (interrupted_) return Outcome::interrupted;
  if (!text || count <= 0) return Outcome::end;
  line = text;
  if (line.ends_with('\n')) line.pop_back();
  if (!line.empty()) history_.add(line);
  return Outcome::line;
}

}  // namespace rel::lang
