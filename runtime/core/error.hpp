#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace rel {

/// A request that has no sound answer. The texts are written for the engineer who made the request.
class Error : public std::runtime_error {
public:
  /// `subject` names the input at fault, such as "confidence", so that a caller can point at it.
  explicit Error(const std::string& message, std::string help = {}, std::string subject = {})
      : std::runtime_error(message), help_(std::move(help)), subject_(std::move(subject)) {}

  const std::string& help() const { return help_; }
  const std::string& subject() const { return subject_; }

private:
  std::string help_;
  std::string subject_;
};

/// The model is sound, but has no exact solution here, and can be simulated.
class NeedsSimulation : public Error {
public:
  using Error::Error;
};

}  // namespace rel
