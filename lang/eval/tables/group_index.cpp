#include "lang/eval/tables/group_index.hpp"

#include <algorithm>

#include "lang/eval/tables/value_hash.hpp"
#include "lang/syntax/tokens.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t most_unhashed = 1000;

/// By the text alone, so a name that is bound anew inside counts too, which errs on the safe side.
bool mentions(const Expr& expression, std::string_view name) {
  const Span whole = expression.span;
  bool is_member = false;
  for (Token token = token_at(*whole.source, whole.begin);
       token.kind != Token::Kind::end && token.span.begin < whole.end;
       token = token_at(*whole.source, token.span.end)) {
    if (!is_member && token.span.text() == name) return true;
    is_member = token.span.text() == "." && whole.source->text()[token.span.begin - 1] != '.';
  }
  return false;
}

std::uint64_t combined(std::uint64_t hash, std::uint64_t more) {
  return (hash ^ (hash >> 29)) * 0x9E3779B97F4A7C15 + more;
}

/// False where it cannot be told at a glance.
bool is_same(const Value& a, const Value& b) {
  if (a.data.index() != b.data.index()) return false;
  if (a.items()) return a.items() == b.items();
  if (a.as<TablePtr>()) return *a.as<TablePtr>() == *b.as<TablePtr>();
  if (a.as<std::string>()) return *a.as<std::string>() == *b.as<std::string>();
  const auto* first = a.as<Number>();
  return first && hash_of(a) && hash_of(b) && first->value == b.as<Number>()->value &&
         first->dimension == b.as<Number>()->dimension;
}

}  // namespace

std::size_t length_of(const Value& source) {
  return source.items() ? source.items()->size() : (*source.as<TablePtr>())->size;
}

Value element_of(const Value& source, std::size_t position) {
  return source.items() ? (*source.items())[position] : Value{TableRow{*source.as<TablePtr>(), position}};
}

GroupIndex::GroupIndex(const ast::Generator::Clause& clause, const Scope& scope) : variable_(clause.variable.text) {
  find_keys(*clause.condition, scope);
}

void GroupIndex::find_keys(const Expr& condition, const Scope& scope) {
  constexpr std::size_t most_keys = 6;
  if (const auto* group = condition.as<ast::Group>()) return find_keys(*group->inner, scope);
  const auto* chain = condition.as<ast::Chain>();
  if (!chain) return;
  if (chain->links.front().op == Operator::both) {
    find_keys(*chain->first, scope);
    for (const auto& link : chain->links) find_keys(*link.operand, scope);
  }
  if (chain->links.front().op != Operator::equal || chain->links.size() > 1 || keys_.size() == most_keys) return;
  Key key{chain->first.get(), chain->links.front().operand.get()};
  if (!mentions(*key.of_row, variable_)) std::swap(key.of_row, key.wanted);
  if (!mentions(*key.of_row, variable_) || mentions(*key.wanted, variable_)) return;
  for (const Binding* local = scope.get(); local; local = local->outer.get()) {
    if (local->name != variable_ && mentions(*key.of_row, local->name)) locals_.emplace_back(local->name, Value{});
  }
  keys_.push_back(key);
}

std::optional<std::uint64_t> GroupIndex::hash_row(Evaluator& evaluator, const Scope& row) {
  std::uint64_t hash = 0;
  for (Key& key : keys_) {
    const Value value = evaluator.evaluate(*key.of_row, row);
    // The first run has shown that the condition steps round the empty cells.
    if (value.as<EmptyCell>()) return std::nullopt;
    const std::optional<ValueHash> own = hash_of(value);
    if (!own || (key.example && !are_comparable(*key.example, value))) {
      is_abandoned_ = true;
      return std::nullopt;
    }
    if (!key.example || (key.example->as<Number>() && key.example->as<Number>()->is_plain_zero())) key.example = value;
    hash = combined(hash, own->own);
  }
  return hash;
}

bool GroupIndex::is_repeat(const Value& source, const Scope& scope) {
  bool is_same_run = is_same(source, source_);
  for (auto& [name, last] : locals_) {
    const Binding* local = scope.get();
    while (local->name != name) local = local->outer.get();
    is_same_run = is_same_run && is_same(local->value, last);
    last = local->value;
  }
  if (is_same_run) return true;
  source_ = source;
  is_built_ = is_abandoned_ = false;
  entries_.clear();
  unhashed_.clear();
  for (Key& key : keys_) key.example.reset();
  return false;
}

bool GroupIndex::build(Evaluator& evaluator, const Scope& scope) {
  is_built_ = true;
  const std::size_t length = length_of(source_);
  entries_.reserve(length);
  trail_ = evaluator.trail_of([&] {
    for (std::size_t position = 0; position < length && !is_abandoned_; ++position) {
      try {
        if (const auto hash = hash_row(evaluator, with_local(variable_, element_of(source_, position), scope)))
          entries_.emplace_back(*hash, static_cast<std::uint32_t>(position));
      } catch (const Failure&) {
        // The condition itself will meet this fault, if its earlier terms do not step round it.
        unhashed_.push_back(static_cast<std::uint32_t>(position));
        is_abandoned_ = unhashed_.size() > most_unhashed;
      }
    }
  });
  std::ranges::sort(entries_);
  is_abandoned_ = is_abandoned_ || trail_.deferred;
  return !is_abandoned_;
}

std::optional<RowPositions> GroupIndex::candidates(Evaluator& evaluator, const Value& source, const Scope& scope) {
  if (keys_.empty() || !is_repeat(source, scope) || is_abandoned_ || (!is_built_ && !build(evaluator, scope)))
    return std::nullopt;
  std::vector<std::uint64_t> hashes{0};
  for (const Key& key : keys_) {
    Value wanted;
    try {
      wanted = evaluator.evaluate(*key.wanted, scope);
    } catch (const Failure&) {
      return std::nullopt;
    }
    const std::optional<ValueHash> hash = hash_of(wanted);
    if (!hash || (key.example && !are_comparable(*key.example, wanted))) return std::nullopt;
    for (std::size_t i = hashes.size(); i-- > 0;) {
      if (hash->neighbour != hash->own) hashes.push_back(combined(hashes[i], hash->neighbour));
      hashes[i] = combined(hashes[i], hash->own);
    }
  }
  evaluator.merge(trail_);
  RowPositions positions = unhashed_;
  for (const std::uint64_t hash : hashes) {
    for (const auto& entry :
         std::ranges::equal_range(entries_, hash, {}, &std::pair<std::uint64_t, std::uint32_t>::first))
      positions.push_back(entry.second);
  }
  std::ranges::sort(positions);
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

}  // namespace rel::lang
