#include "lang/session/completion.hpp"

#include "lang/syntax/tokens.hpp"

namespace rel::lang {

std::vector<std::string> words_after(const std::string& before, const Session& session) {
  const Registry& registry = session.program().registry();
  const Source source("", before);
  std::vector<std::string_view> tokens = {"", ""};
  struct Bracket {
    const Entry* owner;
    bool is_block;
  };
  std::vector<Bracket> open;
  for (Token token = token_at(source, 0); token.kind != Token::Kind::end; token = token_at(source, token.span.end)) {
    const std::string_view text = token.span.text();
    if (text == "{") {
      const Entry* named = registry.kind(tokens[tokens.size() - 2]);
      open.push_back({named ? named : registry.kind(tokens.back()), true});
    } else if (text == "(" || text == "[") {
      open.push_back({text == "(" ? registry.function(tokens.back()) : nullptr, false});
    } else if ((text == "}" || text == ")" || text == "]") && !open.empty()) {
      open.pop_back();
    }
    tokens.push_back(text);
  }
  const std::string_view last = tokens.back();
  const std::string_view earlier = tokens[tokens.size() - 2];
  if (last == ".") return session.members_of(earlier);

  const Entry* owner = open.empty() ? nullptr : open.back().owner;
  const Parameter* field = last != "=" || open.empty() ? nullptr
                           : owner                     ? owner->parameter(earlier)
                                                       : registry.any_field(earlier);
  if (field && field->type == Type::choice) return field->choices;
  const bool starts_entry = last == "{" || last == "(" || last == "," || last == "\n";
  std::vector<std::string> words = owner && starts_entry ? owner->parameter_names() : std::vector<std::string>();
  if (owner && starts_entry && open.back().is_block) return words;

  for (const std::vector<std::string>& more :
       {session.program().names(Declaration::Kind::value), session.program().names(Declaration::Kind::function),
        registry.names(true), registry.names(false), unit_names()}) {
    words.insert(words.end(), more.begin(), more.end());
  }
  if (before.empty())
    words.insert(words.end(), {"let", "fn", "use", "report", "require", ":help", ":list", ":load", ":save", ":quit"});
  return words;
}

}  // namespace rel::lang
