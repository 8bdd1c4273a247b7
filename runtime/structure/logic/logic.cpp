#include "runtime/structure/logic/logic.hpp"

#include <utility>

namespace rel {

Signal Logic::event() { return add({Form::event, event_count_++, {}}); }

Signal Logic::at_least(std::size_t k, std::vector<Signal> inputs) {
  if (k == 0 || k > inputs.size()) return constant(k == 0);
  if (inputs.size() == 1) return inputs.front();
  return add({Form::at_least, static_cast<std::uint32_t>(k), std::move(inputs)});
}

Signal Logic::any_of(std::vector<Signal> inputs) { return at_least(1, std::move(inputs)); }

Signal Logic::all_of(std::vector<Signal> inputs) {
  const std::size_t count = inputs.size();
  return at_least(count, std::move(inputs));
}

Signal Logic::exclusive(Signal first, Signal second) { return add({Form::exclusive, 0, {first, second}}); }

Signal Logic::add(Node node) {
  nodes_.push_back(std::move(node));
  return {static_cast<std::uint32_t>(nodes_.size() - 1), false};
}

}  // namespace rel
