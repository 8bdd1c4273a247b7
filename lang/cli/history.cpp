#include "lang/cli/history.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <histedit.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "lang/cli/console.hpp"
#include "lang/cli/descriptor.hpp"
#include "lang/cli/output_file.hpp"
#include "lang/cli/signals.hpp"
#include "lang/input/files.hpp"
#include "lang/input/text_file.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

/// libedit reads no file that starts otherwise.
constexpr std::string_view heading = "_HiStOrY_V2_\n";
constexpr int kept_lines = 10'000;

std::filesystem::path history_path() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state && *state != '\0') return std::filesystem::path(state) / "rel/history";
  return home && *home != '\0' ? std::filesystem::path(home) / ".local/state/rel/history" : "";
}

/// Gives one REPL at a time the file. The lock is on its folder, since shortening the file replaces it.
class Turn {
public:
  explicit Turn(const std::filesystem::path& file)
      : folder_(::open(file.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    // A REPL that was stopped in its turn must not hang the others, and an added line is safe enough without one.
    constexpr int attempts = 200;
    constexpr int pause_in_milliseconds = 10;
    for (int attempt = 0; attempt < attempts; ++attempt) {
      if (::flock(folder_.number(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return;
      ::poll(nullptr, 0, pause_in_milliseconds);
    }
  }

private:
  Descriptor folder_;
};

/// Restores a lost heading, and drops the oldest lines once there are twice as many as are kept.
void tidy(const std::filesystem::path& file) {
  const std::string text = DiskFiles().read(file, Limit::file_bytes);
  const bool has_heading = text.starts_with(heading);
  std::string_view lines = std::string_view(text).substr(has_heading ? heading.size() : 0);
  const std::ptrdiff_t surplus = std::count(lines.begin(), lines.end(), '\n') - kept_lines;
  if (text.empty() || (has_heading && surplus <= kept_lines)) return;
  for (std::ptrdiff_t line = 0; line < surplus; ++line) lines.remove_prefix(lines.find('\n') + 1);
  replace_file(file, std::string(heading).append(lines));
}

/// Lets libedit write the line, with its escapes, and with the heading if the file is empty.
bool write_line(int descriptor, const std::string& line) {
  const std::unique_ptr<History, void (*)(History*)> single(history_init(), history_end);
  HistEvent event;
  history(single.get(), &event, H_SETSIZE, 1);
  history(single.get(), &event, H_ENTER, line.c_str());
  std::FILE* stream = ::fdopen(::dup(descriptor), "a");
  if (!stream) return false;
  const bool is_saved = std::fseek(stream, 0, SEEK_END) == 0 && history(single.get(), &event, H_SAVE_FP, stream) == 1 &&
                        std::ferror(stream) == 0;
  return std::fclose(stream) == 0 && is_saved;
}

/// False, with the cause in `errno`, if the line could not be added whole.
bool append(const std::filesystem::path& path, const std::string& line) {
  const Descriptor file(::open(path.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR));
  struct stat status{};
  if (!file.is_open() || ::fstat(file.number(), &status) != 0) return false;
  // A link to /dev/null is the usual way to keep no history.
  if (!S_ISREG(status.st_mode)) return true;
  char last = '\n';
  const bool ends_in_mid_line = ::pread(file.number(), &last, 1, status.st_size - 1) == 1 && last != '\n';
  const HeldSignals held;
  if ((!ends_in_mid_line || write_all(file.number(), "\n")) && write_line(file.number(), line)) return true;
  const int cause = errno;
  if (::ftruncate(file.number(), status.st_size) == 0) errno = cause;
  return false;
}

}  // namespace

SharedHistory::SharedHistory() : list_(history_init(), history_end), file_(history_path()) {
  HistEvent event;
  history(list(), &event, H_SETSIZE, kept_lines);
  history(list(), &event, H_SETUNIQUE, 1);
}

void SharedHistory::load() {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file_, ignored)) return;
  const Turn turn(file_);
  try {
    tidy(file_);
  } catch (const Error& error) {
    warn_once(error.what());
  }
  HistEvent event;
  history(list(), &event, H_LOAD, file_.c_str());
}

void SharedHistory::add(const std::string& line) {
  HistEvent event;
  const bool repeats_the_last = history(list(), &event, H_ENTER, line.c_str()) == 0;
  if (repeats_the_last || file_.empty()) return;
  std::error_code failure;
  std::filesystem::create_directories(file_.parent_path(), failure);
  if (!failure) {
    const Turn turn(file_);
    if (!append(file_, line)) failure.assign(errno, std::generic_category());
  }
  if (failure) warn_once(fmt::format("cannot write {}: {}", file_.string(), failure.message()));
}

void SharedHistory::warn_once(const std::string& cause) {
  if (std::exchange(has_warned_, true)) return;
  print_diagnostics({{{},
                      fmt::format("the history may not be kept: {}", cause),
                      "set XDG_STATE_HOME to a folder that you can write",
                      {},
                      Severity::warning}});
}

}  // namespace rel::lang
