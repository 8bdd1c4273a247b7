#include "lang/cli/console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <pthread.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "lang/report/writers.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

void show_progress(std::optional<double> share) {
  write_all(STDERR_FILENO,
            share ? fmt::format("\rsimulating: {:3.0f}%  (Ctrl-C stops)", 100 * *share) : fmt::format("\r{:40}\r", ""));
}

}  // namespace

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = ::write(descriptor, text.data(), text.size());
    if (written < 0 && errno == EAGAIN) {
      // Another program that shares the stream has made it non-blocking.
      pollfd stream{descriptor, POLLOUT, 0};
      ::poll(&stream, 1, -1);
    } else if (written < 0 && errno != EINTR) {
      return false;
    }
    text.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
  }
  return true;
}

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

ProgressDisplay progress_display() { return is_terminal(stderr) ? ProgressDisplay(show_progress) : nullptr; }

int on_deep_stack(const std::function<int()>& work) {
  constexpr std::size_t stack_size = std::size_t{512} << 20;
  struct Job {
    const std::function<int()>& work;
    int status;
  } job{work, 0};
  const auto run = [](void* argument) -> void* {
    auto* own = static_cast<Job*>(argument);
    own->status = own->work();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_size);
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, run, &job) == 0) {
    // Ctrl-C must reach the thread that may be blocked in a read or a write, not the one that waits for it.
    sigset_t interrupts;
    sigemptyset(&interrupts);
    sigaddset(&interrupts, SIGINT);
    pthread_sigmask(SIG_BLOCK, &interrupts, nullptr);
    pthread_join(thread, nullptr);
  } else {
    run(&job);
  }
  pthread_attr_destroy(&attributes);
  return job.status;
}

}  // namespace rel::lang
