#pragma once

#include <filesystem>
#include <memory>
#include <string>

struct history;

namespace rel::lang {

/// The lines typed at the REPL, kept in a file of libedit's format. Several REPLs share it, so each only adds to it.
class SharedHistory {
public:
  SharedHistory();

  /// The locale must be set by now, as it decides how letters are stored.
  void load();
  void add(const std::string& line);

  struct history* list() const { return list_.get(); }

private:
  void warn_once(const std::string& cause);

  std::unique_ptr<struct history, void (*)(struct history*)> list_;
  /// Empty if there is nowhere to keep it.
  std::filesystem::path file_;
  bool has_warned_ = false;
};

}  // namespace rel::lang
