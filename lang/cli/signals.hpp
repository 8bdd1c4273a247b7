#pragma once

#include "runtime/core/execution.hpp"

namespace rel::lang {

/// From now on a signal that ends the process first lets a file be finished and puts the terminal back as it was.
void handle_ending_signals();

/// While it lives, Ctrl-C stops the execution instead of ending the process. There is one at a time.
class CaughtInterrupts {
public:
  explicit CaughtInterrupts(Execution& execution);
  CaughtInterrupts(const CaughtInterrupts&) = delete;
  CaughtInterrupts& operator=(const CaughtInterrupts&) = delete;
  ~CaughtInterrupts();
};

/// Dies by the signal itself. A shell stops its loop only for that, and not for an exit status that looks the same.
[[noreturn]] void end_by_signal(int signal);

/// While it lives, a signal that would end the process waits. It is for short work that must not be left half done,
/// and cannot be nested.
class HeldSignals {
public:
  HeldSignals();
  HeldSignals(const HeldSignals&) = delete;
  HeldSignals& operator=(const HeldSignals&) = delete;
  ~HeldSignals();
};

/// Notes the modes of the terminal on standard input, so that they come back whenever the process stops or ends, and
/// turns signals into events for whoever reads that terminal. There is one at a time.
class TerminalWatch {
public:
  enum class Event : char { input, interrupted, suspended, resumed, resized };

  TerminalWatch();
  TerminalWatch(const TerminalWatch&) = delete;
  TerminalWatch& operator=(const TerminalWatch&) = delete;
  ~TerminalWatch();

  /// Forgets the events so far. Until `end_line`, Ctrl-Z takes effect inside `wait`.
  void begin_line();
  static void end_line();
  /// Never `suspended`, which it deals with itself. After `resumed` the terminal needs its editing mode again.
  Event wait();
  /// Returns once the terminal is no other job's.
  static void wait_for_foreground();

private:
  int events_ = -1;
};

}  // namespace rel::lang
