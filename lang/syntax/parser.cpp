#include "lang/syntax/parser.hpp"

#include "lang/syntax/grammar.hpp"

namespace rel::lang {
namespace {

/// One try of a rule at a place in the source.
class Reader {
public:
  Reader(const Source& source, std::size_t from)
      : state_{source.text().data()},
        in_(source.text().data() + from, source.text().data() + source.text().size(), "") {}

  template <class... Rules>
  bool read() {
    return grammar::attempt<Rules...>(in_, state_);
  }
  std::size_t offset() const { return state_.offset(in_.current()); }
  const RawNode& node() const { return state_.nodes.back(); }

private:
  grammar::State state_;
  grammar::Input in_;
};

std::size_t skip_gap(const Source& source, std::size_t from) {
  Reader reader(source, from);
  reader.read<grammar::any_gap>();
  return reader.offset();
}

/// The first line from the error's on that starts a declaration. An indented `let` may be inside the broken block.
std::size_t resume_after(const Source& source, std::size_t start, std::size_t error) {
  const std::size_t indent = start - source.line_start(source.line_of(start));
  const std::size_t last_line = source.line_of(source.text().size());
  for (std::size_t line = std::max(source.line_of(start) + 1, source.line_of(error)); line <= last_line; ++line) {
    Reader reader(source, source.line_start(line));
    reader.read<grammar::blanks>();
    const std::size_t first = reader.offset();
    if (first - source.line_start(line) <= indent && reader.read<grammar::declaration_start>()) return first;
  }
  return source.text().size();
}

void keep_name(const Source& source, std::size_t start, std::vector<DeclarationPtr>& declarations) {
  Reader reader(source, start);
  if (!reader.read<grammar::declaration_head>()) return;
  const RawNode& name = reader.node().children.front();
  const Span span{&source, name.begin, name.end};
  const auto kind =
      reader.node().tag == RawNode::Tag::function ? Declaration::Kind::function : Declaration::Kind::value;
  declarations.push_back(std::make_shared<Declaration>(Declaration{kind, span, {std::string(span.text()), span}}));
}

}  // namespace

std::vector<DeclarationPtr> parse_study(const Source& source, Diagnostics& diagnostics) {
  constexpr std::size_t most_errors = 200;
  std::vector<DeclarationPtr> declarations;
  std::size_t errors = 0;
  for (std::size_t start = skip_gap(source, 0); start < source.text().size() && errors < most_errors;) {
    Reader reader(source, start);
    std::size_t next = 0;
    try {
      reader.read<grammar::whole_declaration>();
      next = reader.offset();
      declarations.push_back(std::make_shared<Declaration>(lower_declaration(reader.node(), source, diagnostics)));
    } catch (const SyntaxError& error) {
      diagnostics.add(explain(error, source));
      keep_name(source, start, declarations);
      next = resume_after(source, start, error.offset);
      ++errors;
    } catch (const Failure& failure) {
      diagnostics.add(failure.diagnostic);
      keep_name(source, start, declarations);
    }
    start = skip_gap(source, next);
  }
  return declarations;
}

ExprPtr parse_expression(const Source& source, Diagnostics& diagnostics) {
  try {
    Reader reader(source, 0);
    reader.read<grammar::whole_expression>();
    return lower_expression(reader.node(), source, diagnostics);
  } catch (const SyntaxError& error) {
    diagnostics.add(explain(error, source));
  } catch (const Failure& failure) {
    diagnostics.add(failure.diagnostic);
  }
  return nullptr;
}

bool starts_with_declaration(const Source& source) {
  return Reader(source, skip_gap(source, 0)).read<grammar::declaration_start>();
}

bool is_unfinished(const Source& source) {
  try {
    Reader reader(source, skip_gap(source, 0));
    if (reader.offset() == source.text().size()) return false;
    starts_with_declaration(source) ? reader.read<grammar::whole_declaration>()
                                    : reader.read<grammar::whole_expression>();
    return false;
  } catch (const SyntaxError& error) {
    return error.offset == source.text().size() && error.expected != Expected::quote;
  }
}

}  // namespace rel::lang
