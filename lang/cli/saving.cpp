#include "lang/cli/saving.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lang/syntax/formatter.hpp"
#include "lang/syntax/tokens.hpp"

namespace rel::lang {
namespace {

/// The text with each quoted name of an existing data file rewritten to lead there from `folder`.
std::string relocated(Span span, const std::filesystem::path& folder) {
  const Source& source = *span.source;
  std::string text;
  std::uint32_t copied = span.begin;
  for (Token token = token_at(source, span.begin); token.span.begin < span.end;
       token = token_at(source, token.span.end)) {
    if (token.kind != Token::Kind::text) continue;
    const std::filesystem::path named = token.span.text().substr(1, token.span.text().size() - 2);
    std::error_code ignored;
    if (named.is_absolute() || !named.has_extension() ||
        !std::filesystem::is_regular_file(source.folder() / named, ignored))
      continue;
    const std::filesystem::path moved =
        std::filesystem::proximate(source.folder() / named, folder.empty() ? "." : folder, ignored);
    text += fmt::format("{}\"{}\"", Span{&source, copied, token.span.begin}.text(), moved.string());
    copied = token.span.end;
  }
  return text.append(Span{&source, copied, span.end}.text());
}

/// The comment lines right above a declaration.
std::string_view comments_above(Span span) {
  const Source& source = *span.source;
  const std::size_t own = source.line_of(span.begin);
  std::size_t first = own;
  while (first > 1 && source.line_text(first - 1).starts_with('#')) --first;
  return std::string_view(source.text())
      .substr(source.line_start(first), source.line_start(own) - source.line_start(first));
}

std::string report_text(const Declaration& report, const std::filesystem::path& folder) {
  const Token title = token_at(*report.span.source, report.span.begin + std::string_view("report").size());
  std::string text = fmt::format("report {} {{\n", title.kind == Token::Kind::text ? title.span.text() : "");
  for (const ast::Argument& entry : report.entries)
    text += fmt::format("{} = {}\n", entry.name.text, relocated(entry.value->span, folder));
  return text + "}";
}

}  // namespace

std::string as_study(const Program& program, const std::vector<std::string>& asked,
                     const std::filesystem::path& folder) {
  std::string text;
  bool has_report = false;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (declaration->kind == Declaration::Kind::use_file) continue;
    // A report may have lost some results to a later one, so it is written from what it still holds.
    const bool is_report = declaration->kind == Declaration::Kind::report;
    has_report = has_report || is_report;
    text += fmt::format("{}{}{}\n", is_report ? "\n" : "", comments_above(declaration->span),
                        is_report ? report_text(*declaration, folder) : relocated(declaration->span, folder));
  }
  if (!has_report && !asked.empty()) {
    text += "\nreport {\n";
    for (std::size_t i = 0; i < asked.size(); ++i) {
      const Source source("", asked[i]);
      text += fmt::format("result_{} = {}\n", i + 1,
                          relocated({&source, 0, static_cast<std::uint32_t>(source.text().size())}, folder));
    }
    text += "}\n";
  }
  return format_study(Source("", text));
}

}  // namespace rel::lang
