#include "lang/input/tables/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <pugixml.hpp>

#include "lang/input/tables/cell_format.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/input/tables/package.hpp"
#include "lang/input/unicode.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

constexpr std::uint32_t most_columns = 16384;

/// All of an element's text, which CDATA sections and comments split into pieces.
std::string text_of(pugi::xml_node element) {
  std::string text = element.value();
  for (const pugi::xml_node piece : element.children()) {
    if (piece.type() == pugi::node_pcdata || piece.type() == pugi::node_cdata) text += piece.value();
  }
  return text;
}

/// A shared or inline string: plain text or formatted runs. Phonetic runs are not part of it.
std::string string_item(pugi::xml_node item) {
  std::string text = text_of(item.child("t"));
  for (const pugi::xml_node run : item.children("r")) text += text_of(run.child("t"));
  return std::string(trim(unescape_cell_text(text)));
}

std::optional<std::uint32_t> whole_number(std::string_view text) {
  std::uint32_t value = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  return result.ec == std::errc{} && result.ptr == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

/// The row from 1 and the column from 0.
using Place = std::pair<std::uint32_t, std::uint32_t>;

Place place_of(const Sheet::Entry& entry) { return {entry.row, entry.column}; }

std::optional<Place> parse_reference(std::string_view text) {
  std::uint32_t column = 0;
  for (; !text.empty() && column <= most_columns; text.remove_prefix(1)) {
    const char32_t letter = lower_case(static_cast<unsigned char>(text[0]));
    if (letter < 'a' || letter > 'z') break;
    column = column * 26 + (letter - 'a' + 1);
  }
  const std::optional<std::uint32_t> row = whole_number(text);
  if (!row || column == 0 || column > most_columns) return std::nullopt;
  return Place{*row, column - 1};
}

std::vector<NumberStyle> read_styles(pugi::xml_node style_sheet) {
  std::map<unsigned, NumberStyle> custom;
  for (const pugi::xml_node format : style_sheet.child("numFmts").children("numFmt")) {
    custom[format.attribute("numFmtId").as_uint()] = style_of_format(format.attribute("formatCode").value());
  }
  std::vector<NumberStyle> styles;
  for (const pugi::xml_node format : style_sheet.child("cellXfs").children("xf")) {
    const unsigned id = format.attribute("numFmtId").as_uint();
    styles.push_back(custom.contains(id) ? custom[id] : built_in_style(id));
  }
  return styles;
}

class SheetRows final : public RowCursor {
public:
  explicit SheetRows(const Sheet& sheet) : entries_(sheet.entries) {}

  bool next(Row& row) override {
    if (at_ == entries_.size()) return false;
    check_interrupt();
    row.number = entries_[at_].row;
    row.cells.clear();
    for (; at_ < entries_.size() && entries_[at_].row == row.number; ++at_) {
      row.cells.resize(entries_[at_].column + 1);
      row.cells.back() = entries_[at_].cell;
    }
    return true;
  }

  std::unique_ptr<RowCursor> clone() const override { return std::make_unique<SheetRows>(*this); }
  std::size_t expected_rows() const override {
    return entries_.empty() ? 0 : std::min<std::size_t>(entries_.size(), entries_.back().row);
  }

private:
  const std::vector<Sheet::Entry>& entries_;
  std::size_t at_ = 0;
};

}  // namespace

class SheetReader {
public:
  explicit SheetReader(const Workbook& workbook) : workbook_(workbook) { sheet_.shared_texts = workbook.shared_texts_; }

  Sheet read(pugi::xml_node worksheet) {
    // Rows and cells may leave their place out, and then follow the previous one.
    std::uint32_t row_number = 0;
    const std::size_t most_read = limit(Limit::columns);
    for (const pugi::xml_node row : worksheet.child("sheetData").children("row")) {
      check_interrupt();
      row_number = row.attribute("r").as_uint(row_number + 1);
      const std::size_t filled_before = sheet_.entries.size();
      Place place{row_number, 0};
      for (const pugi::xml_node cell : row.children("c")) {
        if (const pugi::xml_attribute reference = cell.attribute("r")) place = checked_place(reference.value());
        if (place.second >= most_columns) workbook_.package_->refuse_damaged("a row has too many cells");
        if (place.second >= most_read) refuse_wide_row(workbook_.package_->file_name(), place.first);
        const Cell value = read_cell(cell, place);
        if (!value.text.empty()) sheet_.entries.push_back({place.first, place.second, value});
        ++place.second;
      }
      if (row.attribute("hidden").as_bool() && sheet_.entries.size() > filled_before) sheet_.has_hidden_rows = true;
    }
    mark_placeholder_results();
    sort_entries();
    fill_merged_cells(worksheet.child("mergeCells"));
    return std::move(sheet_);
  }

private:
  Place checked_place(std::string_view reference) const {
    const std::optional<Place> place = parse_reference(reference);
    if (!place) workbook_.package_->refuse_damaged(fmt::format("{} is not a cell's address", quote(reference)));
    return *place;
  }

  /// Texts are packed into large blocks, which never move.
  Cell keep(std::string_view text, CellKind kind = CellKind::text) {
    std::deque<std::string>& blocks = sheet_.own_texts;
    if (blocks.empty() || blocks.back().capacity() - blocks.back().size() < text.size()) {
      blocks.emplace_back().reserve(std::max<std::size_t>(text.size(), 1 << 14));
    }
    const std::string_view block = blocks.back().append(text);
    return {block.substr(block.size() - text.size()), kind};
  }

  Cell read_cell(pugi::xml_node cell, Place place) {
    const std::string_view type = cell.attribute("t").as_string("n");
    if (type == "inlineStr" && !cell.child("is").empty()) return keep(string_item(cell.child("is")));
    const std::string stored = text_of(cell.child("v"));
    const std::string_view value = trim(stored);
    if (const pugi::xml_node formula = cell.child("f")) {
      const auto shown = [&] { return keep("=" + text_of(formula), CellKind::broken); };
      if (value.empty() && (type != "str" || cell.child("v").empty())) return shown();
      has_computed_results_ = has_computed_results_ || value != "0";
      if (workbook_.asks_for_recalculation_ && !has_computed_results_)
        zero_results_.emplace_back(sheet_.entries.size(), shown());
    }
    if (value.empty()) return {};
    if (type == "s") {
      const std::optional<std::uint32_t> index = whole_number(value);
      if (!index || *index >= sheet_.shared_texts->size()) {
        workbook_.package_->refuse_damaged(fmt::format("the text of a cell in row {} is missing", place.first));
      }
      return {(*sheet_.shared_texts)[*index]};
    }
    if (type == "b") return {value == "0" || value == "false" ? "FALSE" : "TRUE"};
    if (type == "e") return keep(value, CellKind::broken);
    const unsigned style_index = cell.attribute("s").as_uint();
    const NumberStyle style =
        style_index < workbook_.styles_.size() ? workbook_.styles_[style_index] : NumberStyle::plain;
    if (type == "d") return keep(iso_cell_text(value, style, workbook_.counts_from_1904_));
    const std::optional<double> number = type == "n" ? parse_plain_number(value) : std::nullopt;
    if (!number) return keep(trim(unescape_cell_text(value)));
    if (const auto text = styled_text(*number, style, workbook_.counts_from_1904_)) return keep(*text);
    // Excel stores 1.1 as 1.1000000000000001, which `equals = ["1.1"]` must still match.
    Cell kept = value.size() > 15 ? keep(fmt::format("{}", *number), CellKind::number) : keep(value, CellKind::number);
    kept.is_percentage = style == NumberStyle::percentage;
    return kept;
  }

  /// Libraries that cannot calculate save 0 for every formula, and ask the next program to recalculate.
  void mark_placeholder_results() {
    if (has_computed_results_) return;
    for (const auto& [index, formula] : zero_results_) {
      if (index < sheet_.entries.size()) sheet_.entries[index].cell = formula;
    }
  }

  void sort_entries() {
    std::vector<Sheet::Entry>& entries = sheet_.entries;
    if (!std::ranges::is_sorted(entries, {}, place_of)) std::ranges::sort(entries, {}, place_of);
    if (const auto twice = std::ranges::adjacent_find(entries, {}, place_of); twice != entries.end()) {
      workbook_.package_->refuse_damaged(fmt::format("row {} has two values for one cell", twice->row));
    }
  }

  /// A word or date merged down several rows holds for each. A number may be their sum, so it is not repeated.
  void fill_merged_cells(pugi::xml_node merges) {
    std::vector<Sheet::Entry>& entries = sheet_.entries;
    std::map<Place, Cell> added;
    std::size_t steps = 0;
    for (const pugi::xml_node merge : merges.children("mergeCell")) {
      const std::string_view range = merge.attribute("ref").value();
      const Place first = checked_place(range.substr(0, range.find(':')));
      const Place last = checked_place(range.substr(range.find(':') + 1));
      const auto top = std::ranges::lower_bound(entries, first, {}, place_of);
      if (top == entries.end() || place_of(*top) != first || top->cell.kind == CellKind::number) continue;
      for (auto at = top; at != entries.end() && at->row < last.first;) {
        at = std::ranges::lower_bound(at, entries.end(), Place{at->row + 1, 0}, {}, place_of);
        if (at == entries.end() || at->row > last.first) break;
        check_interrupt();
        constexpr double bytes_per_cell = 64;
        check_limit(Limit::workbook_bytes, static_cast<double>(++steps) * bytes_per_cell,
                    "the workbook has too many merged cells");
        const Place place{at->row, first.second};
        if (!std::ranges::binary_search(at, entries.end(), place, {}, place_of)) added.emplace(place, top->cell);
      }
    }
    for (const auto& [place, cell] : added) entries.push_back({place.first, place.second, cell});
    sheet_.has_merged_rows = !added.empty();
    if (sheet_.has_merged_rows) sort_entries();
  }

  const Workbook& workbook_;
  Sheet sheet_;
  std::vector<std::pair<std::size_t, Cell>> zero_results_;
  bool has_computed_results_ = false;
};

Workbook::Workbook(std::string bytes, const std::string& file_name)
    : package_(std::make_unique<Package>(std::move(bytes), file_name)),
      shared_texts_(std::make_shared<std::vector<std::string>>()) {
  const std::vector<Relationship> roots = package_->relationships("");
  const auto main = std::ranges::find(roots, "officeDocument", &Relationship::type);
  if (main == roots.end()) {
    package_->refuse_damaged(package_->has("content.xml") ? "it is an OpenDocument file (.ods)"
                                                          : "it is a zip archive of other files");
  }
  if (main->part.ends_with(".bin")) package_->refuse_damaged("it is a binary workbook (.xlsb)");
  pugi::xml_document document;
  package_->load(main->part, document);
  const pugi::xml_node workbook = document.child("workbook");
  if (!workbook) package_->refuse_damaged("it is another kind of document");
  counts_from_1904_ = workbook.child("workbookPr").attribute("date1904").as_bool();
  asks_for_recalculation_ = workbook.child("calcPr").attribute("fullCalcOnLoad").as_bool();

  std::map<std::string, Relationship> links;
  for (const Relationship& link : package_->relationships(main->part)) {
    links.emplace(link.id, link);
    if ((link.type != "styles" && link.type != "sharedStrings") || !package_->has(link.part)) continue;
    pugi::xml_document part;
    package_->load(link.part, part);
    if (link.type == "styles") styles_ = read_styles(part.document_element());
    for (const pugi::xml_node item : part.child("sst").children("si")) shared_texts_->push_back(string_item(item));
  }
  for (const pugi::xml_node sheet : workbook.child("sheets").children("sheet")) {
    std::string id;
    for (const pugi::xml_attribute attribute : sheet.attributes()) {
      if (std::string_view(attribute.name()).ends_with(":id")) id = attribute.value();
    }
    const std::string name = unescape_cell_text(sheet.attribute("name").value());
    const bool hidden = std::string_view(sheet.attribute("state").as_string("visible")) != "visible";
    const auto link = links.find(id);
    if (link == links.end() && !hidden) package_->refuse_damaged(fmt::format("its sheet {} is missing", quote(name)));
    if (link != links.end() && link->second.type == "worksheet") sheets_.push_back({name, hidden, link->second.part});
  }
}

Workbook::~Workbook() = default;

Sheet Workbook::read_sheet(std::size_t index) {
  pugi::xml_document document;
  package_->load(sheets_[index].part, document);
  return SheetReader(*this).read(document.document_element());
}

std::unique_ptr<RowCursor> sheet_rows(const Sheet& sheet) { return std::make_unique<SheetRows>(sheet); }

}  // namespace rel::lang
