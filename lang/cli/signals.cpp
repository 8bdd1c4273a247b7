#include "lang/cli/signals.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "runtime/core/error.hpp"

// A handler may run on any thread, so blocking a signal on one holds nothing back. Handlers and the rest of the
// program meet only in these atomics and in a pipe.

namespace rel::lang {
namespace {

using Event = TerminalWatch::Event;

std::atomic<bool> is_held = false;
/// The signal that is to end the process, or 0.
std::atomic<int> ending_signal = 0;
/// The end of the pipe that takes events. While it is open, `original_modes` is set.
std::atomic<int> event_pipe = -1;
std::atomic<bool> is_reading_line = false;
/// What Ctrl-C stops, while it is caught.
std::atomic<Execution*> interruptible = nullptr;
termios original_modes{};
struct sigaction interrupt_before{};

void set_handler(int signal, void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

/// A signal that the caller chose to ignore, as `nohup` does, stays ignored.
void handle_unless_ignored(int signal, void (*handler)(int)) {
  struct sigaction before{};
  sigaction(signal, nullptr, &before);
  if (before.sa_handler != SIG_IGN) set_handler(signal, handler);
}

void take_default_action(int signal) {
  set_handler(signal, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  raise(signal);
}

bool is_in_background() {
  const pid_t owner = tcgetpgrp(STDIN_FILENO);
  return owner > 0 && owner != getpgrp();
}

/// In the background the modes are another job's, and are left alone.
void restore_terminal() {
  if (event_pipe >= 0 && !is_in_background()) tcsetattr(STDIN_FILENO, TCSANOW, &original_modes);
}

void announce(Event event) {
  const int interrupted_errno = errno;
  // With no reader, or a full pipe, the event is not needed.
  [[maybe_unused]] const ssize_t written = ::write(event_pipe, &event, 1);
  errno = interrupted_errno;
}

void on_ending_signal(int signal) {
  ending_signal = signal;
  if (!is_held) end_by_signal(signal);
}

void on_stop(int signal);

/// Returns when the process is continued, or at once if it has no shell to stop for.
void stop_process() {
  const int interrupted_errno = errno;
  restore_terminal();
  take_default_action(SIGTSTP);
  set_handler(SIGTSTP, on_stop);
  errno = interrupted_errno;
}

/// The thread that reads a line changes the terminal's modes, so only it knows when they are safe to put back.
void on_stop(int /*signal*/) {
  if (is_reading_line) {
    announce(Event::suspended);
  } else {
    stop_process();
  }
}

bool is_in_editing_mode() {
  termios modes{};
  return tcgetattr(STDIN_FILENO, &modes) == 0 && (modes.c_lflag & ICANON) == 0;
}

}  // namespace

void handle_ending_signals() {
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU})
    handle_unless_ignored(signal, on_ending_signal);
  // A file that outgrows `ulimit -f` is then a failed write like any other.
  set_handler(SIGXFSZ, SIG_IGN);
}

CaughtInterrupts::CaughtInterrupts(Execution& execution) {
  interruptible = &execution;
  struct sigaction action{};
  action.sa_handler = [](int /*signal*/) {
    if (Execution* running = interruptible) running->request_stop();
    announce(Event::interrupted);
  };
  sigaction(SIGINT, &action, &interrupt_before);
}

CaughtInterrupts::~CaughtInterrupts() {
  sigaction(SIGINT, &interrupt_before, nullptr);
  interruptible = nullptr;
}

void end_by_signal(int signal) {
  restore_terminal();
  take_default_action(signal);
  // The first process of a container outlives its own signal. This is the status that a shell would show.
  _exit(128 + signal);
}

HeldSignals::HeldSignals() {
  is_held = true;
  // A handler on another thread may already be ending the process, and then no work must begin.
  if (const int signal = ending_signal) end_by_signal(signal);
}

HeldSignals::~HeldSignals() {
  is_held = false;
  if (const int signal = ending_signal) end_by_signal(signal);
}

TerminalWatch::TerminalWatch() {
  wait_for_foreground();
  std::array<int, 2> ends{};
  if (tcgetattr(STDIN_FILENO, &original_modes) != 0 || pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0)
    throw Error(fmt::format("cannot use the terminal: {}", std::strerror(errno)));
  events_ = ends[0];
  event_pipe = ends[1];
  handle_unless_ignored(SIGTSTP, on_stop);
  set_handler(SIGCONT, [](int /*signal*/) { announce(Event::resumed); });
  set_handler(SIGWINCH, [](int /*signal*/) { announce(Event::resized); });
}

TerminalWatch::~TerminalWatch() {
  restore_terminal();
  ::close(event_pipe.exchange(-1));
  ::close(events_);
}

Event TerminalWatch::wait() {
  while (true) {
    std::array<pollfd, 2> streams{{{events_, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}}};
    const int ready = ::poll(streams.data(), streams.size(), -1);
    Event event = Event::input;
    if (::read(events_, &event, 1) != 1 && ready <= 0) continue;
    if (event != Event::suspended && event != Event::resumed) return event;
    if (event == Event::suspended) stop_process();
    wait_for_foreground();
    // One return can be announced twice, and a second change of modes would echo what is typed meanwhile.
    if (!is_in_editing_mode()) return Event::resumed;
  }
}

void TerminalWatch::begin_line() {
  for (Event event{}; ::read(events_, &event, 1) == 1;) {
  }
  is_reading_line = true;
}

void TerminalWatch::end_line() { is_reading_line = false; }

void TerminalWatch::wait_for_foreground() {
  // A shell sends no signal when it brings a running job forward, so the terminal has to be asked again and again.
  constexpr int pause_in_milliseconds = 50;
  while (is_in_background()) ::poll(nullptr, 0, pause_in_milliseconds);
}

}  // namespace rel::lang
