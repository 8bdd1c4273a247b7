#include "lang/report/drawing/diagrams.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "lang/report/numbers.hpp"
#include "runtime/core/error.hpp"
#include "runtime/structure/solved_structure.hpp"

namespace rel::lang {
namespace {

using Style = Diagram::Box::Style;
using Form = Node::Form;

constexpr double box_height = 30;
constexpr double gap = 18;
constexpr std::size_t most_boxes = 150;

double box_width(const std::string& label) {
  return 7.2 * static_cast<double>(std::clamp<std::size_t>(count_characters(label), 3, 28)) + 18;
}

void place(Diagram& whole, const Diagram& part, double x, double y) {
  for (Diagram::Box box : part.boxes)
    whole.boxes.push_back({box.x + x, box.y + y, box.width, box.height, std::move(box.label), box.style});
  for (const Diagram::Wire& wire : part.wires)
    whole.wires.push_back({wire.x1 + x, wire.y1 + y, wire.x2 + x, wire.y2 + y});
  if (whole.boxes.size() > most_boxes)
    throw Error("this structure is too large to draw", "plot one of its parts, or `plot(importance(...))`");
}

/// A drawing whose wire enters on the left and leaves on the right, both at the height `port`.
struct Block {
  Diagram drawing;
  double port = 0;
};

Block single_box(const std::string& label) {
  return {{box_width(label), box_height, {{0, 0, box_width(label), box_height, label}}, {}, {label}}, box_height / 2};
}

std::string title_of(const Node& node) {
  if (node.form == Form::standby) {
    return fmt::format("{} standby{}",
                       node.dormant == 0   ? "cold"
                       : node.dormant == 1 ? "hot"
                                           : "warm",
                       node.switch_works < 1 ? ", switch " + round_number(node.switch_works) : "");
  }
  return node.is_series()   ? "series"
         : node.needed == 1 ? "parallel"
                            : fmt::format("{} of {}", node.needed, node.parts.size());
}

Block draw(const Node& node, std::size_t depth);

/// A long run of copies is drawn as its first two and its last.
std::vector<Block> draw_parts(const Node& node, std::size_t depth) {
  const auto pattern = [](const Structure& part) {
    const Node* first = part.get();
    while (!first->parts.empty()) first = first->parts.front().get();
    return std::tuple(part->form, part->parts.size(), first->type.get(), first->name.ends_with(']'));
  };
  std::vector<Block> blocks;
  for (std::size_t first = 0, end = 0; first < node.parts.size(); first = end) {
    for (end = first + 1; end < node.parts.size() && std::get<3>(pattern(node.parts[end])) &&
                          pattern(node.parts[end]) == pattern(node.parts[first]);)
      ++end;
    const bool is_long = end - first > 5;
    for (std::size_t part = first; part < end; ++part) {
      if (is_long && part == first + 2) blocks.push_back(single_box(fmt::format("… {} more", end - first - 3)));
      if (!is_long || part < first + 2 || part + 1 == end) blocks.push_back(draw(*node.parts[part], depth + 1));
      if (blocks.size() > most_boxes)
        throw Error("this structure is too large to draw", "plot one of its parts, or `plot(importance(...))`");
    }
  }
  return blocks;
}

Block in_a_row(const std::vector<Block>& blocks) {
  Block row;
  for (const Block& block : blocks) row.port = std::max(row.port, block.port);
  Diagram& drawing = row.drawing;
  for (const Block& block : blocks) {
    if (drawing.width > 0) {
      drawing.wires.push_back({drawing.width, row.port, drawing.width + gap, row.port});
      drawing.width += gap;
    }
    place(drawing, block.drawing, drawing.width, row.port - block.port);
    drawing.width += block.drawing.width;
    drawing.height = std::max(drawing.height, row.port - block.port + block.drawing.height);
  }
  return row;
}

Block side_by_side(const std::vector<Block>& blocks, const std::string& frame_title) {
  const double margin = frame_title.empty() ? 0 : 10;
  double inner = frame_title.empty() ? 0 : box_width(frame_title) - 2 * gap;
  for (const Block& block : blocks) inner = std::max(inner, block.drawing.width);
  Diagram drawing{inner + 2 * (gap + margin), frame_title.empty() ? 0.0 : 22.0};
  const double first_port = drawing.height + blocks.front().port;
  double last_port = first_port;
  for (const Block& block : blocks) {
    const double x = (drawing.width - block.drawing.width) / 2;
    last_port = drawing.height + block.port;
    place(drawing, block.drawing, x, drawing.height);
    drawing.wires.insert(
        drawing.wires.end(),
        {{margin, last_port, x, last_port}, {x + block.drawing.width, last_port, drawing.width - margin, last_port}});
    drawing.height += block.drawing.height + 10;
  }
  const double port = (first_port + last_port) / 2;
  for (const double x : {margin, drawing.width - margin})
    drawing.wires.insert(drawing.wires.end(),
                         {{x, first_port, x, last_port}, {x, port, x == margin ? 0 : drawing.width, port}});
  if (frame_title.empty()) {
    drawing.height -= 10;
  } else {
    drawing.boxes.push_back({0, 0, drawing.width, drawing.height, frame_title, Style::frame});
  }
  return {std::move(drawing), port};
}

Block draw(const Node& node, std::size_t depth) {
  if (depth > 40) throw Error("this structure is too deep to draw", "plot one of its parts");
  if (node.form == Form::inverse || node.form == Form::alike)
    throw Error("a tree with `not` or `xor` has no block diagram", "`plot(importance(...))` shows what matters in it");
  if (node.type && node.type->cause) {
    // It is drawn in the branch of each item that it fails.
    Block shared = single_box("shared: " + part_name(node));
    shared.drawing.boxes.front().style = Style::shared_item;
    return shared;
  }
  if (node.parts.empty() || node.form == Form::network) return single_box(part_name(node));
  const std::vector<Block> blocks = draw_parts(node, depth);
  const std::string title = title_of(node);
  Block block = node.is_series() ? in_a_row(blocks) : side_by_side(blocks, title == "parallel" ? "" : title);
  block.drawing.outline = {title};
  for (const Block& part : blocks) {
    for (const std::string& line : part.drawing.outline) block.drawing.outline.push_back("  " + line);
  }
  return block;
}

struct Spot {
  double x;
  double y;
  std::size_t column;
};

/// Columns by distance from the start, each centred.
std::vector<Spot> arrange(const GraphDrawing& graph, double across, double down, double margin, Diagram& diagram) {
  if (graph.vertices.size() > 40 || graph.edges.size() > most_boxes)
    throw Error("this graph is too large to draw", "plot one of its results over time instead");
  const std::size_t unseen = graph.vertices.size();
  std::vector<std::size_t> column(graph.vertices.size(), unseen);
  column[graph.start] = 0;
  for (std::size_t round = 0; round < graph.vertices.size(); ++round) {
    for (const auto& edge : graph.edges) {
      column[edge.to] = std::min(column[edge.to], column[edge.from] + 1);
      if (graph.vertices[edge.from].style == Style::junction)
        column[edge.from] = std::min(column[edge.from], column[edge.to] + 1);
    }
  }
  std::size_t last = 0;
  for (const std::size_t own : column) last = std::max(last, own == unseen ? 0 : own);
  std::vector<double> heights(last + 2);
  for (std::size_t& own : column) ++heights[own = std::min(own, last + 1)];
  const double tallest = *std::max_element(heights.begin(), heights.end());
  std::vector<double> used(heights.size());
  std::vector<Spot> spots;
  spots.reserve(column.size());
  for (const std::size_t own : column)
    spots.push_back({margin + across * static_cast<double>(own),
                     margin + down * (used[own]++ + (tallest - heights[own]) / 2), own});
  diagram.width = 2 * margin + across * static_cast<double>(heights.back() > 0 ? last + 1 : last);
  diagram.height = 2 * margin + down * (tallest - 1);
  return spots;
}

}  // namespace

Diagram block_diagram(const Structure& structure) {
  if (const auto& plan = structure->network) {
    GraphDrawing graph{{}, {}, plan->from};
    for (const std::string& node : plan->nodes) graph.vertices.push_back({node, Style::junction});
    for (std::size_t edge = 0; edge < plan->edges.size(); ++edge)
      graph.edges.push_back({plan->edges[edge].first, plan->edges[edge].second, part_name(*structure->parts[edge])});
    Diagram diagram = network_diagram(graph);
    diagram.caption =
        fmt::format("It works while a path joins \"{}\" and \"{}\".", plan->nodes[plan->from], plan->nodes[plan->to]);
    return diagram;
  }
  const Block block = draw(*structure, 0);
  Diagram diagram{block.drawing.width + 4 * gap, block.drawing.height + 8,    {}, {},
                  block.drawing.outline,         "Reliability block diagram."};
  place(diagram, block.drawing, 2 * gap, 4);
  for (const double x : {gap / 2, diagram.width - gap / 2}) {
    diagram.wires.push_back({x, block.port + 4, x < gap ? 2 * gap : diagram.width - 2 * gap, block.port + 4});
    diagram.boxes.push_back({x, block.port + 4, 0, 0, "", Style::junction});
  }
  return diagram;
}

Diagram state_diagram(const GraphDrawing& graph) {
  double widest = 0;
  for (const auto& vertex : graph.vertices) widest = std::max(widest, box_width(vertex.label));
  Diagram diagram{.caption = "Blue states are up and orange ones down. It starts on the left."};
  const std::vector<Spot> spots = arrange(graph, widest + 190, 190, std::max(widest / 2 + 10, 100.0), diagram);
  for (std::size_t i = 0; i < spots.size(); ++i) {
    const auto& [label, style] = graph.vertices[i];
    diagram.boxes.push_back(
        {spots[i].x - box_width(label) / 2, spots[i].y - box_height / 2, box_width(label), box_height, label, style});
  }
  for (const auto& [from, to, label] : graph.edges) {
    const double dx = spots[to].x - spots[from].x;
    const double dy = spots[to].y - spots[from].y;
    const double length = std::hypot(dx, dy);
    const bool skips =
        std::max(spots[from].column, spots[to].column) - std::min(spots[from].column, spots[to].column) > 1 ||
        (dx == 0 && length > 200);
    const double bow = skips ? std::min(40 + length / 20, 70.0) : 13;
    // An arrow leaves and meets each box where the line to the top of its bow crosses the border.
    const auto border = [&](std::size_t vertex) {
      const double x = spots[from].x + dx / 2 + 3 * bow * dy / length - spots[vertex].x;
      const double y = spots[from].y + dy / 2 - 3 * bow * dx / length - spots[vertex].y;
      const double share =
          1 / std::pow(std::pow(2 * x / diagram.boxes[vertex].width, 4) + std::pow(2 * y / box_height, 4), 0.25);
      return Spot{spots[vertex].x + share * x, spots[vertex].y + share * y, 0};
    };
    diagram.wires.push_back({border(from).x, border(from).y, border(to).x, border(to).y, true, bow, label});
    diagram.outline.push_back(fmt::format("{} -> {}  {}", graph.vertices[from].label, graph.vertices[to].label, label));
  }
  return diagram;
}

Diagram network_diagram(const GraphDrawing& graph) {
  double widest = 0;
  for (const auto& edge : graph.edges) widest = std::max(widest, box_width(edge.label));
  Diagram diagram;
  const std::vector<Spot> spots = arrange(graph, 2 * widest + 60, 130, std::max(70.0, widest / 2 + 10), diagram);
  for (auto edge = graph.edges.begin(); edge != graph.edges.end(); ++edge) {
    const Spot& from = spots[edge->from];
    const Spot& to = spots[edge->to];
    // Edges between the same two nodes fan out, and a slanting one keeps its box off the middle, where another may
    // cross it.
    const auto is_twin = [&](const GraphDrawing::Edge& other) {
      return std::minmax(other.from, other.to) == std::minmax(edge->from, edge->to);
    };
    const double fan = static_cast<double>(std::count_if(graph.edges.begin(), edge, is_twin)) -
                       static_cast<double>(std::count_if(graph.edges.begin(), graph.edges.end(), is_twin) - 1) / 2;
    const double share = from.x != to.x && std::abs(from.y - to.y) > 100 ? (from.x < to.x ? 0.3 : 0.7) : 0.5;
    const double x = std::lerp(from.x, to.x, share) + (from.x == to.x ? fan * (widest + 6) : 0);
    const double y = std::lerp(from.y, to.y, share) + (from.x == to.x ? 0 : fan * (box_height + 6));
    diagram.wires.insert(diagram.wires.end(), {{from.x, from.y, x, y}, {x, y, to.x, to.y}});
    diagram.boxes.push_back(
        {x - box_width(edge->label) / 2, y - box_height / 2, box_width(edge->label), box_height, edge->label});
    diagram.outline.push_back(
        fmt::format("{} -- {}  {}", graph.vertices[edge->from].label, graph.vertices[edge->to].label, edge->label));
  }
  for (std::size_t i = 0; i < spots.size(); ++i)
    diagram.boxes.push_back({spots[i].x, spots[i].y, 0, 0, graph.vertices[i].label, Style::junction});
  return diagram;
}

}  // namespace rel::lang
