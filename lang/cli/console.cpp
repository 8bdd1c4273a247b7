#include "lang/cli/console.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "lang/report/writers.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/progress.hpp"

namespace rel::lang {
namespace {

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written < 0 && errno != EINTR) return false;
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

void show_progress(std::optional<double> share) {
  write_all(STDERR_FILENO,
            share ? fmt::format("\rsimulating: {:3.0f}%  (Ctrl-C stops)", 100 * *share) : fmt::format("\r{:40}\r", ""));
}

void mask_interrupts(int how) {
  sigset_t interrupts;
  sigemptyset(&interrupts);
  sigaddset(&interrupts, SIGINT);
  pthread_sigmask(how, &interrupts, nullptr);
}

}  // namespace

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

bool wants_colour(std::FILE* stream) {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return is_terminal(stream) && (!refusal || *refusal == '\0') && (!terminal || std::string_view(terminal) != "dumb");
}

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) throw Error(fmt::format("cannot write the output: {}", std::strerror(errno)));
}

void print_diagnostics(const std::vector<Diagnostic>& diagnostics) {
  write_all(STDERR_FILENO, write_diagnostics(diagnostics, wants_colour(stderr)));
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  // A link keeps pointing at its file, and a device or a pipe is written as it is.
  std::error_code ignored;
  const std::filesystem::path resolved = std::filesystem::canonical(path, ignored);
  const std::filesystem::path target = resolved.empty() ? path : resolved;
  struct stat existing{};
  const bool exists = ::stat(target.c_str(), &existing) == 0;
  const bool in_place = exists && !S_ISREG(existing.st_mode);
  const std::filesystem::path draft = in_place ? target : target.parent_path() / fmt::format(".rel-{}.tmp", getpid());

  const bool may_replace = !exists || ::access(target.c_str(), W_OK) == 0;
  const int descriptor =
      may_replace ? ::open(draft.c_str(), in_place ? O_WRONLY : O_WRONLY | O_CREAT | O_EXCL, 0666) : -1;
  bool done = descriptor >= 0 && write_all(descriptor, text);
  if (done && !in_place)
    done = (!exists || ::fchmod(descriptor, existing.st_mode & 0777) == 0) && ::fsync(descriptor) == 0 &&
           ::rename(draft.c_str(), target.c_str()) == 0;
  const int cause = errno;
  if (descriptor >= 0) ::close(descriptor);
  if (done) return;
  if (descriptor >= 0 && !in_place) ::unlink(draft.c_str());
  throw Error(fmt::format("cannot write {}: {}", path.string(), std::strerror(cause)));
}

void watch_long_runs() {
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) { request_interrupt(); };
  sigaction(SIGINT, &action, nullptr);
  if (is_terminal(stderr)) set_progress_display(show_progress);
}

int on_deep_stack(const std::function<int()>& work) {
  constexpr std::size_t stack_size = std::size_t{512} << 20;
  struct Job {
    const std::function<int()>& work;
    int status;
  } job{work, 0};
  const auto run = [](void* argument) -> void* {
    mask_interrupts(SIG_UNBLOCK);
    auto* own = static_cast<Job*>(argument);
    own->status = own->work();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  // Ctrl-C must reach the thread that reads the terminal, not the one that waits for it.
  mask_interrupts(SIG_BLOCK);
  pthread_t thread{};
  pthread_create(&thread, &attributes, run, &job) == 0 ? void(pthread_join(thread, nullptr)) : void(run(&job));
  pthread_attr_destroy(&attributes);
  return job.status;
}

}  // namespace rel::lang
