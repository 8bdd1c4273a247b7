#include "lang/cli/manual.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/library/registry.hpp"
#include "lang/program/program.hpp"
#include "lang/program/units.hpp"
#include "lang/report/writers.hpp"
#include "lang/syntax/parser.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

constexpr std::size_t page_width = 100;

std::string members_text(const Entry& entry) {
  std::string text;
  if (!entry.result || entry.result == &number_members()) return text;
  for (const Member& member : entry.result->members)
    text += fmt::format("{}`{}`: {}", text.empty() ? "" : "; ", member.name, member.doc);
  return text;
}

Topic topic_of(const Entry& entry) {
  Topic topic{std::string(entry.name), std::string(entry.area),    "",           std::string(entry.doc), {},
              members_text(entry),     std::string(entry.example), entry.is_kind};
  std::string arguments;
  for (const Parameter& parameter : entry.parameters) {
    const bool is_optional = parameter.presence == Parameter::optional;
    arguments += fmt::format("{}{}{}", arguments.empty() ? "" : ", ", parameter.name,
                             is_optional                             ? "?"
                             : parameter.presence == Parameter::rest ? "..."
                                                                     : "");
    topic.parts.push_back({std::string(parameter.name),
                           fmt::format("{}{}{}", parameter.doc, entry.is_kind && !is_optional ? " (required)" : "",
                                       parameter.choices.empty() ? "" : ". One of " + list_names(parameter.choices))});
  }
  topic.signature = entry.is_kind ? fmt::format("{} NAME {{ field = value ... }}", entry.name)
                                  : fmt::format("{}({})", entry.name, arguments);
  return topic;
}

/// A library declaration is documented by the comment lines right above it, and is private without them.
void add_library_topics(const LibraryModule& module, std::vector<Topic>& all) {
  constexpr std::string_view example_mark = "# Example: ";
  const Source source(std::string(module.name), module.text);
  Diagnostics diagnostics;
  for (const DeclarationPtr& declaration : parse_study(source, diagnostics)) {
    Topic topic{declaration->name.text,
                module.in_prelude ? "Standard library" : fmt::format("The module `{}`", module.name),
                declaration->span.flat_text()};
    for (std::size_t line = source.line_of(declaration->span.begin);
         line > 1 && source.line_text(line - 1).starts_with("# "); --line) {
      const std::string_view text = source.line_text(line - 1);
      std::string& part = text.starts_with(example_mark) ? topic.example : topic.doc;
      part = fmt::format("{}{}{}", text.substr(text.starts_with(example_mark) ? example_mark.size() : 2),
                         part.empty()          ? ""
                         : &part == &topic.doc ? " "
                                               : "\n",
                         part);
    }
    if (declaration->kind == Declaration::Kind::function) {
      topic.signature = declaration->name.span.to({&source, 0, declaration->body->span.begin}).flat_text();
      topic.signature.erase(topic.signature.rfind(')') + 1);
    } else {
      topic.signature.erase(0, 4);
    }
    if (!topic.doc.empty()) all.push_back(std::move(topic));
  }
}

std::string indented(std::string_view text, std::size_t indent, std::string_view lead = "") {
  std::string result;
  for (const std::string& line : wrap(text, page_width - indent))
    result += pad(result.empty() ? lead : "", indent) + line + "\n";
  return result;
}

std::string page_of(const Topic& topic) {
  std::string page = topic.signature + "\n\n" + indented(topic.doc, 2);
  std::size_t width = 0;
  for (const Topic::Part& part : topic.parts) width = std::max(width, part.name.size());
  if (!topic.parts.empty()) page += topic.is_kind ? "\nFields\n" : "\nArguments\n";
  for (const Topic::Part& part : topic.parts) page += indented(part.doc, width + 4, "  " + part.name);
  if (!topic.members.empty()) page += "\nMembers\n" + indented(topic.members, 2);
  if (topic.example.empty()) return page + fmt::format("\n{}.\n", topic.area);
  page += "\nExample\n  ";
  for (const char c : topic.example) page += c == '\n' ? "\n  " : std::string(1, c);
  return page + "\n";
}

std::string limits_page() {
  std::string page = "Past a limit, rel refuses the work. `--limit name=N` raises one, unless it is fixed.\n\n";
  for (const LimitEntry& entry : limit_table()) {
    page += fmt::format("  {:<16}{:>12.0f}  {}{}\n", entry.name, entry.standard, entry.counts,
                        entry.ceiling == entry.standard ? " (fixed)" : "");
  }
  return page;
}

}  // namespace

const std::vector<Topic>& topics() {
  static const std::vector<Topic> all = [] {
    std::vector<Topic> found;
    for (const Entry& entry : built_ins().entries()) found.push_back(topic_of(entry));
    for (const bool prelude : {true, false}) {
      for (const LibraryModule& module : library_modules()) {
        if (module.in_prelude == prelude) add_library_topics(module, found);
      }
    }
    return found;
  }();
  return all;
}

std::string manual_index() {
  std::string index = "`rel doc NAME` describes one of these, with an example. Kinds are marked with { }.\n";
  for (auto first = topics().begin(); first != topics().end();) {
    const std::string& area = first->area;
    std::string names;
    for (; first != topics().end() && first->area == area; ++first)
      names += first->name + (first->is_kind ? "{} " : " ");
    index += fmt::format("\n{}\n{}", area, indented(names, 2));
  }
  return index + "\nAlso\n  limits units\n";
}

std::string manual_page(std::string_view name) {
  if (name == "limits") return limits_page();
  if (name == "units")
    return "A month is 730 h, a year 8760 h, and FIT 1e-9 per h. Rates are written `0.03 per h`.\n\n" +
           indented(list_names(unit_names(), "and"), 2);
  std::string pages;
  std::vector<std::string> names = {"limits", "units"};
  for (const Topic& topic : topics()) {
    if (topic.name == name) pages += (pages.empty() ? "" : "\n") + page_of(topic);
    if (topic.area == fmt::format("The module `{}`", name))
      pages += fmt::format("{}{:<44}{}\n", pages.empty() ? fmt::format("use {}\n\n", name) : "", "  " + topic.signature,
                           topic.doc);
    names.push_back(topic.name);
  }
  if (pages.empty())
    throw Error(fmt::format("there is no kind or function `{}`", name), suggest(name, names, "`rel doc` lists them"));
  return pages;
}

std::string manual_markdown() {
  std::string page =
      "# Reference\n\nThis page is the output of `rel doc --markdown`, and the tests run every example in it. `?` "
      "marks an argument that may be left out.\n";
  std::string area;
  for (const Topic& topic : topics()) {
    const bool opens_area = std::exchange(area, topic.area) != topic.area;
    if (opens_area) page += fmt::format("\n## {}\n", area);
    if (topic.example.empty()) {
      page += fmt::format("{}- `{}`: {}\n", opens_area ? "\n" : "", topic.signature, topic.doc);
      continue;
    }
    page += fmt::format("\n### {}\n\n`{}`\n\n{}\n", topic.name, topic.signature, topic.doc);
    if (!topic.parts.empty())
      page += fmt::format("\n| {} | Meaning |\n|---|---|\n", topic.is_kind ? "Field" : "Argument");
    for (const Topic::Part& part : topic.parts) page += fmt::format("| `{}` | {} |\n", part.name, part.doc);
    if (!topic.members.empty()) page += fmt::format("\nMembers: {}.\n", topic.members);
    page += fmt::format("\n```rel\n{}\n```\n", topic.example);
  }
  return page;
}

}  // namespace rel::lang
