#pragma once

#include "lang/report/report.hpp"

namespace rel::lang {

/// Lays a report out as headings, tables and pictures, and leaves their markup to Markdown or HTML.
/// All text is passed as it is, and must be escaped.
class DocumentWriter {
public:
  virtual ~DocumentWriter() = default;

  void lay_out(const Report& report);

protected:
  using Row = std::vector<std::string>;

  virtual void heading(int level, const std::string& text) = 0;
  virtual void paragraph(const std::string& text) = 0;
  /// `verdicts` says, for a table of requirements, which rows are met.
  virtual void grid(const Row& header, const std::vector<Row>& rows, const std::vector<bool>& verdicts) = 0;
  virtual void list(const std::vector<std::string>& entries, bool numbered) = 0;
  virtual void listing(const std::vector<std::string>& lines) = 0;
  /// A chart, bars or a diagram.
  virtual void picture(const Item& item) = 0;

  static std::string title_of(const Report& report);

private:
  void results(const std::vector<Labelled>& entries, int level);
  void block(const Labelled& entry, int level);
  void table(const Table& content);
  void requirements(const std::vector<Requirement>& entries);
};

}  // namespace rel::lang
