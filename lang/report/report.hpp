#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lang/report/picture.hpp"
#include "lang/syntax/diagnostic.hpp"
#include "runtime/estimation/bounds.hpp"

namespace rel::lang {

enum class Rounding : std::uint8_t { nearest, down, up };

/// A number in the unit in which it is shown.
struct Figure {
  /// Absent where there is no point estimate; infinite for a limit that does not exist.
  std::optional<double> value;
  std::string unit;
  std::optional<Bounds> bounds;
  /// Digits to show beyond the usual, to tell this figure from one that it is compared with.
  int extra_digits = 0;
  /// A bound that is shown on its own is rounded outwards, as it is beside its value.
  Rounding rounding = Rounding::nearest;
};

/// An empty cell.
struct Blank {};

struct Item;
struct Labelled;

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<Item>> rows;
  std::string caption;
};

/// What a model shows of itself.
struct Summary {
  std::string title;
  std::vector<Labelled> lines;
};

struct Item {
  std::variant<Figure, bool, std::string, std::vector<Item>, Table, Summary, Chart, Bars, Diagram, Blank> content;

  template <class Content>
  const Content* as() const {
    return std::get_if<Content>(&content);
  }
};

struct Labelled {
  std::string name;
  Item item;
  /// Positions in the report's notes.
  std::vector<std::size_t> notes;
};

struct Section {
  std::string title;
  std::vector<Labelled> results;
};

struct Requirement {
  std::string text;
  bool met = false;
  /// Both sides of each comparison in it.
  std::vector<Labelled> sides;
  std::vector<std::size_t> notes;
};

/// The data, method or assumptions behind some results.
struct Note {
  std::string topic;
  std::string text;
  /// It tells what was read from a data file.
  bool is_of_file = false;

  auto operator<=>(const Note&) const = default;
};

/// All that a run has to say, whatever the format.
struct Report {
  std::string study;
  std::uint64_t seed = 1;
  /// The study's declarations as written, and any `--set` that replaced one.
  std::vector<std::string> inputs;
  std::vector<std::string> overrides;
  std::vector<Section> sections;
  std::vector<Requirement> requirements;
  std::vector<Note> notes;
  std::vector<Diagnostic> diagnostics;
  /// The study's own files and its data.
  std::vector<std::filesystem::path> files_read;
  /// Keeps the diagnostics' places alive.
  std::vector<SourcePtr> sources;

  bool has_errors() const;
  /// 0; 1 when a requirement is not met; 2 for an error.
  int exit_status() const;
};

}  // namespace rel::lang
