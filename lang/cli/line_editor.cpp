#include "lang/cli/line_editor.hpp"

#include <histedit.h>
#include <langinfo.h>

#include <algorithm>
#include <clocale>
#include <filesystem>

#include "lang/cli/console.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

/// Without a UTF-8 locale, libedit returns a line with any other letter as empty.
void use_utf8() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, "C.UTF-8");
}

/// Empty if there is nowhere to keep it.
std::string history_path() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if ((!state || *state == '\0') && !home) return "";
  const std::filesystem::path folder =
      (state && *state != '\0' ? std::filesystem::path(state) : std::filesystem::path(home) / ".local/state") / "rel";
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  return failure ? "" : (folder / "history").string();
}

bool is_word_byte(char c) { return c == '_' || c == ':' || c < 0 || std::isalnum(static_cast<unsigned char>(c)) != 0; }

std::string common_start(const std::string& first, const std::string& last) {
  auto end = std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first;
  while (end != first.begin() && end != first.end() && (*end & 0xC0) == 0x80) --end;
  return {first.begin(), end};
}

}  // namespace

LineEditor::LineEditor(Completer completer)
    : completer_(std::move(completer)), history_file_(history_path()), history_(history_init()) {
  use_utf8();
  editor_ = el_init("rel", stdin, stdout, stderr);
  HistEvent event;
  history(history_, &event, H_SETSIZE, 2000);
  history(history_, &event, H_SETUNIQUE, 1);
  if (!history_file_.empty()) history(history_, &event, H_LOAD, history_file_.c_str());
  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_PROMPT, prompt_of);
  el_set(editor_, EL_HIST, history, history_);
  el_set(editor_, EL_ADDFN, "rel-complete", "Complete a name", complete);
  el_set(editor_, EL_BIND, "^I", "rel-complete", nullptr);
  el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
}

LineEditor::~LineEditor() {
  el_end(editor_);
  history_end(history_);
}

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
  std::vector<std::string> matches = owner_of(editor).completer_(typed.substr(0, start));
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

LineEditor::Outcome LineEditor::read(std::string prompt, std::string& line) {
  prompt_ = std::move(prompt);
  // Entering editing mode before the prompt shows keeps what is typed straight away from the terminal's own echo.
  el_set(editor_, EL_PREP_TERM, 1);
  int count = 0;
  errno = 0;
  const char* text = el_gets(editor_, &count);
  const bool interrupted = errno == EINTR;
  el_set(editor_, EL_PREP_TERM, 0);
  std::fflush(stdout);
  if (!text || count <= 0) return interrupted ? Outcome::interrupted : Outcome::end;
  line = text;
  if (line.ends_with('\n')) line.pop_back();
  HistEvent event;
  if (!line.empty()) history(history_, &event, H_ENTER, line.c_str());
  if (!history_file_.empty()) history(history_, &event, H_SAVE, history_file_.c_str());
  return Outcome::line;
}

}  // namespace rel::lang
