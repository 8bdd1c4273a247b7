#include <fmt/core.h>

#include <charconv>
#include <map>

#include "lang/syntax/raw_tree.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

using Tag = RawNode::Tag;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Turns the grammar's plain nodes into the typed tree.
class Lowering {
public:
  Lowering(const Source& source, Diagnostics& diagnostics) : source_(source), diagnostics_(diagnostics) {}

  Declaration declaration(const RawNode& node) {
    using Kind = Declaration::Kind;
    const std::span<const RawNode> parts = node.children;
    const Span whole = span(node);
    switch (node.tag) {
      case Tag::value:
        return {Kind::value, whole, name(parts[0]), expression(parts[1])};
      case Tag::requirement:
        return {Kind::requirement, whole, {}, expression(parts[0])};
      case Tag::kind:
        return {Kind::value, whole, name(parts[1]),
                make(span(parts[0]).to(span(parts[1])), ast::Block{name(parts[0]), arguments(parts.subspan(2))})};
      case Tag::function:
        return {Kind::function, whole, name(parts[0]), expression(parts.back()),
                arguments(parts.subspan(1, parts.size() - 2))};
      case Tag::use:
        if (parts[0].tag == Tag::name) return {Kind::use_module, whole, name(parts[0])};
        return {Kind::use_file, whole, {text(parts[0]), span(parts[0])}};
      case Tag::report:
        break;
      default:
        broken_invariant("the parser took something else for a declaration");
    }
    const bool titled = !parts.empty() && parts[0].tag == Tag::text;
    return {
        Kind::report, whole, {titled ? text(parts[0]) : "", whole}, nullptr, arguments(parts.subspan(titled ? 1 : 0))};
  }

  ExprPtr expression(const RawNode& node) {
    const std::span<const RawNode> parts = node.children;
    const Span whole = span(node);
    switch (node.tag) {
      case Tag::number:
        return make(whole, ast::Number{number(node)});
      case Tag::text:
        return make(whole, ast::Text{text(node)});
      case Tag::flag:
        return make(whole, ast::Flag{whole.text() == "true"});
      case Tag::name:
        return make(whole, ast::Reference{std::string(whole.text())});
      case Tag::group:
        return make(whole, ast::Group{expression(parts[0])});
      case Tag::with_unit:
        return make(whole, ast::WithUnit{expression(parts[0]), unit(parts[1])});
      case Tag::shown_as:
        return make(whole, ast::ShownAs{expression(parts[0]), unit(parts[1])});
      case Tag::conditional:
        return make(whole, ast::Conditional{expression(parts[0]), expression(parts[1]), expression(parts[2])});
      case Tag::range:
        return make(whole, ast::Range{expression(parts[0]), expression(parts[1]),
                                      parts.size() > 2 ? expression(parts[2]) : nullptr});
      case Tag::block:
        return make(whole, ast::Block{name(parts[0]), arguments(parts.subspan(1))});
      case Tag::call:
        warn_of_decimal_comma(parts.subspan(1));
        return make(whole, ast::Call{name(parts[0]), arguments(parts.subspan(1))});
      case Tag::unary:
        if (span(parts[0]).text() == "+") return make(whole, ast::Group{expression(parts[1])});
        return make(whole, ast::Unary{span(parts[0]).text() == "-" ? Operator::negate : Operator::invert,
                                      expression(parts[1])});
      case Tag::list:
        return list(node);
      case Tag::chain:
        return chain(node);
      case Tag::generator:
        return generator(node);
      case Tag::postfix:
        return postfix(node);
      default:
        broken_invariant("the parser took something else for an expression");
    }
  }

private:
  template <class Form>
  static ExprPtr make(Span span, Form form) {
    return std::make_shared<Expr>(Expr{span, std::move(form)});
  }
  Span span(const RawNode& node) const { return {&source_, node.begin, node.end}; }
  Name name(const RawNode& node) const { return {std::string(span(node).text()), span(node)}; }

  double number(const RawNode& node) const {
    std::string digits(span(node).text());
    std::erase(digits, '_');
    double value = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc()) {
      fail(span(node), "this number is out of range", "numbers run from about 1e-308 to 1e308");
    }
    return value;
  }

  /// Only a quote and a backslash are escaped, so that a Windows path means what it says.
  std::string text(const RawNode& node) const {
    const std::string_view quoted = span(node).text();
    std::string value;
    for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
      if (quoted[i] == '\\' && (quoted[i + 1] == '"' || quoted[i + 1] == '\\')) ++i;
      value += quoted[i];
    }
    return value;
  }

  UnitSyntax unit(const RawNode& node) const {
    UnitSyntax result{{}, span(node)};
    UnitSyntax::Factor factor;
    for (const RawNode& part : node.children) {
      if (part.tag == Tag::symbol) {
        factor.divides = true;
      } else if (part.tag == Tag::number) {
        factor.amount = number(part);
        if (factor.amount == 0) fail(span(part), "division by zero");
      } else {
        factor.name = name(part);
        result.factors.push_back(std::exchange(factor, {}));
      }
    }
    return result;
  }

  std::vector<ast::Argument> arguments(std::span<const RawNode> nodes) {
    using Role = ast::Argument::Role;
    std::vector<ast::Argument> result;
    for (const RawNode& node : nodes) {
      if (node.tag == Tag::named || node.tag == Tag::parameter || node.tag == Tag::computed || node.tag == Tag::drawn) {
        const Role role = node.tag == Tag::computed ? Role::computed
                          : node.tag == Tag::drawn  ? Role::drawn
                                                    : Role::field;
        result.push_back(
            {name(node.children[0]), node.children.size() > 1 ? expression(node.children[1]) : nullptr, role});
      } else {
        result.push_back({{}, expression(node)});
      }
    }
    return result;
  }

  ExprPtr list(const RawNode& node) {
    warn_of_decimal_comma(node.children);
    ast::List result;
    for (const RawNode& item : node.children) {
      if (item.tag == Tag::generator && node.children.size() > 1) {
        fail(span(item), "a `for` must stand alone in its list",
             "give it brackets of its own, and use `join` to put lists together");
      }
      result.items.push_back(expression(item));
    }
    return make(span(node), std::move(result));
  }

  ExprPtr chain(const RawNode& node) {
    using enum Operator;
    static const std::map<std::string_view, Operator> operators = {{"+", add},
                                                                   {"-", subtract},
                                                                   {"*", multiply},
                                                                   {"/", divide},
                                                                   {"^", power},
                                                                   {"==", equal},
                                                                   {"!=", not_equal},
                                                                   {"<", less},
                                                                   {"<=", less_or_equal},
                                                                   {">", greater},
                                                                   {">=", greater_or_equal},
                                                                   {"and", both},
                                                                   {"or", either}};
    ast::Chain result{expression(node.children[0])};
    for (std::size_t i = 1; i < node.children.size(); i += 2) {
      const Operator op = operators.at(span(node.children[i]).text());
      if (is_comparison(op) && i > 1)
        fail(span(node.children[i]), "comparisons cannot be chained", "write `a < b and b < c`");
      result.links.push_back({op, expression(node.children[i + 1])});
    }
    return make(span(node), std::move(result));
  }

  ExprPtr generator(const RawNode& node) {
    require_short(node);
    ast::Generator result{expression(node.children[0])};
    for (const RawNode& clause : std::span(node.children).subspan(1)) {
      const auto& parts = clause.children;
      result.clauses.push_back(
          {name(parts[0]), expression(parts[1]), parts.size() > 2 ? expression(parts[2]) : nullptr});
    }
    return make(span(node), std::move(result));
  }

  ExprPtr postfix(const RawNode& node) {
    require_short(node);
    ExprPtr result = expression(node.children[0]);
    for (const RawNode& step : std::span(node.children).subspan(1)) {
      const Span whole = span(node).to(span(step));
      if (step.tag == Tag::member) {
        result = make(whole, ast::Member{result, name(step.children[0])});
      } else if (step.tag == Tag::index) {
        result = make(whole, ast::Index{result, expression(step.children[0])});
      } else {
        result = make(whole, ast::With{result, arguments(step.children)});
      }
    }
    return result;
  }

  /// Each step of such a node is one level deeper when it is evaluated.
  void require_short(const RawNode& node) const {
    if (node.children.size() > limit(Limit::nesting))
      throw Failure(explain({Expected::less_nesting, node.begin}, source_));
  }

  /// `[1,5, 2,5]` and `[37,000]` are sound lists, but hardly what was meant.
  void warn_of_decimal_comma(std::span<const RawNode> items) {
    const std::string& all = source_.text();
    const RawNode* tight = nullptr;
    bool suspect = false;
    for (std::size_t i = 1; i < items.size(); ++i) {
      const std::uint32_t at = items[i].begin;
      if (at != items[i - 1].end + 1) {
        suspect = suspect || all[items[i - 1].end + 1] == ' ';
      } else if (is_digit(all[at]) && is_digit(all[at - 2])) {
        tight = tight ? tight : &items[i];
        const bool only_last_has_unit = items[i - 1].tag == Tag::number && items[i].tag == Tag::with_unit;
        suspect = suspect || (all[at] == '0' && is_digit(all[at + 1])) || items[i - 1].tag == Tag::named ||
                  only_last_has_unit;
      }
    }
    if (!tight || !suspect) return;
    diagnostics_.warn({&source_, tight->begin - 2, tight->begin + 1},
                      "this comma separates two numbers; it is not a decimal comma or a thousands mark",
                      "write 1.5 or 37_000 for one number, or put a space after the comma for two");
  }

  const Source& source_;
  Diagnostics& diagnostics_;
};

}  // namespace

Declaration lower_declaration(const RawNode& node, const Source& source, Diagnostics& diagnostics) {
  return Lowering(source, diagnostics).declaration(node);
}

ExprPtr lower_expression(const RawNode& node, const Source& source, Diagnostics& diagnostics) {
  return Lowering(source, diagnostics).expression(node);
}

}  // namespace rel::lang
