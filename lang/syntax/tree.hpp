#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lang/syntax/source.hpp"

namespace rel::lang {

struct Expr;
using ExprPtr = std::shared_ptr<const Expr>;

struct Name {
  std::string text;
  Span span;
};

enum class Operator {
  add,
  subtract,
  multiply,
  divide,
  power,
  equal,
  not_equal,
  less,
  less_or_equal,
  greater,
  greater_or_equal,
  both,
  either,
  negate,
  invert
};

constexpr bool is_comparison(Operator op) { return op >= Operator::equal && op <= Operator::greater_or_equal; }

/// `km per h`, or `per 1000 h`.
struct UnitSyntax {
  struct Factor {
    Name name;
    double amount = 1;
    bool divides = false;
  };
  std::vector<Factor> factors;
  Span span;
};

namespace ast {

struct Number {
  double value;
};
struct Text {
  std::string value;
};
struct Flag {
  bool value;
};
struct Reference {
  std::string name;
};
struct List {
  std::vector<ExprPtr> items;
};
struct Group {
  ExprPtr inner;
};
struct WithUnit {
  ExprPtr operand;
  UnitSyntax unit;
};
struct ShownAs {
  ExprPtr operand;
  UnitSyntax unit;
};
struct Unary {
  Operator op;
  ExprPtr operand;
};

/// Operators of one rank, applied from the left. A long sum is one node, so it needs no deep recursion.
struct Chain {
  struct Link {
    Operator op;
    ExprPtr operand;
  };
  ExprPtr first;
  std::vector<Link> links;
};

struct Conditional {
  ExprPtr condition;
  ExprPtr if_true;
  ExprPtr if_false;
};
/// `step` may be null.
struct Range {
  ExprPtr from;
  ExprPtr to;
  ExprPtr step;
};

struct Generator {
  /// `condition` may be null.
  struct Clause {
    Name variable;
    ExprPtr source;
    ExprPtr condition;
  };
  ExprPtr body;
  std::vector<Clause> clauses;
};

/// An argument of a call, or an entry of a block. A positional argument has no name.
struct Argument {
  enum class Role { field, computed, drawn };
  Name name;
  ExprPtr value;
  Role role = Role::field;
};

struct Call {
  Name function;
  std::vector<Argument> arguments;
};
struct Block {
  Name kind;
  std::vector<Argument> entries;
};
struct With {
  ExprPtr base;
  std::vector<Argument> entries;
};
struct Member {
  ExprPtr object;
  Name name;
};
struct Index {
  ExprPtr list;
  ExprPtr position;
};

}  // namespace ast

struct Expr {
  Span span;
  std::variant<ast::Number, ast::Text, ast::Flag, ast::Reference, ast::List, ast::Group, ast::WithUnit, ast::ShownAs,
               ast::Unary, ast::Chain, ast::Conditional, ast::Range, ast::Generator, ast::Call, ast::Block, ast::With,
               ast::Member, ast::Index>
      form;

  template <class Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }
};

struct Declaration {
  enum class Kind { value, function, report, requirement, use_module, use_file };

  Kind kind = Kind::value;
  Span span;
  /// A report's title, or what is used.
  Name name;
  /// Null where a syntax error left only the name, so that its uses draw no further errors.
  ExprPtr body;
  /// A function's parameters with their defaults, or a report's results.
  std::vector<ast::Argument> entries;
};

using DeclarationPtr = std::shared_ptr<const Declaration>;

}  // namespace rel::lang
