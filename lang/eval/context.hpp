#pragma once

#include "lang/eval/value.hpp"
#include "lang/report/report.hpp"

namespace rel::lang {

class Evaluator;
class FileProvider;
struct Replay;

/// What a model or a built-in function may do besides computing: defer costly work, warn, and leave notes for the
/// report.
class Context {
public:
  Context(Evaluator& evaluator, Span place) : evaluator_(evaluator), place_(place) {}

  Evaluator& evaluator() const { return evaluator_; }
  Span place() const { return place_; }
  std::uint64_t seed() const;
  const FileProvider& files() const;

  /// True during checking, when costly work must be left out. Asking marks the declaration for a second evaluation.
  bool defers() const;
  /// The result of `compute`, or during checking a number that has only its dimension.
  Value costly(Dimension dimension, bool uncertain, const std::function<Value()>& compute) const;
  /// What such a number has in place of its doubt.
  static std::shared_ptr<const Uncertainty> pending_doubt();
  /// Null unless results are to be plain numbers under a scenario.
  Replay* replay() const;
  /// A number that has only these bounds, and so cannot be combined with another.
  Value uncertain(double value, Dimension dimension, std::function<Bounds()> find_bounds) const;

  /// Says what the results that follow rest on.
  void note(std::string topic, std::string text) const;
  void note_on_file(std::string file_name, std::string text) const;
  void warn(Span span, std::string message, std::string help = {}) const;

  /// A value as a report shows it, with its bounds computed.
  Item present(const Value& value) const;
  /// The same inside a list or a table, where an empty cell is shown as such.
  Item present_element(const Value& value) const;
  Labelled line(std::string name, const Value& value) const { return {std::move(name), present(value)}; }

private:
  Evaluator& evaluator_;
  Span place_;
};

}  // namespace rel::lang
