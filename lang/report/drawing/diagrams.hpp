#pragma once

#include "lang/report/picture.hpp"
#include "runtime/structure/structure.hpp"

namespace rel::lang {

Diagram block_diagram(const Structure& structure);

struct GraphDrawing {
  struct Vertex {
    std::string label;
    Diagram::Box::Style style;
  };
  struct Edge {
    std::size_t from;
    std::size_t to;
    std::string label;
  };
  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  std::size_t start = 0;
};

/// States in columns by their distance from the start, joined by labelled arrows.
Diagram state_diagram(const GraphDrawing& graph);
/// Junctions laid out in the same way, with a box on each edge.
Diagram network_diagram(const GraphDrawing& graph);

}  // namespace rel::lang
