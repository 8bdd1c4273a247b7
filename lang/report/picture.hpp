#pragma once

#include <string>
#include <vector>

namespace rel::lang {

struct Axis {
  /// `automatic` is logarithmic when positive values span many powers of ten.
  enum class Scale { automatic, linear, log, probability };

  std::string label;
  std::string unit;
  Scale scale = Scale::automatic;
  /// On probability paper: the height of a share.
  double (*height)(double) = nullptr;
};

struct Series {
  enum class Style { line, steps, points };

  std::string name;
  Style style = Style::line;
  std::vector<double> x;
  /// A value that does not exist is not finite, and leaves a gap.
  std::vector<double> y;
  /// A band, if there is one.
  std::vector<double> lower;
  std::vector<double> upper;
  /// It belongs to the series before it, as points do to their line, and shares its colour.
  bool is_companion = false;
};

struct Chart {
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::string caption;
};

struct Bars {
  struct Bar {
    std::string label;
    double value;
  };
  std::string measure;
  std::vector<Bar> bars;
  std::string caption;
};

/// Boxes and wires that are already laid out, in pixels.
struct Diagram {
  struct Box {
    enum class Style { item, shared_item, junction, frame, state_up, state_down };
    double x;
    double y;
    double width;
    double height;
    std::string label;
    Style style = Style::item;
  };
  struct Wire {
    double x1;
    double y1;
    double x2;
    double y2;
    /// An arrow is labelled, and bows to its left by `bow` so that a pair of them do not overlap.
    bool is_arrow = false;
    double bow = 0;
    std::string label;
  };

  double width = 0;
  double height = 0;
  std::vector<Box> boxes;
  std::vector<Wire> wires;
  /// The same in words, for formats without pictures.
  std::vector<std::string> outline;
  std::string caption;
};

}  // namespace rel::lang
