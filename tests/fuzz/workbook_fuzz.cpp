#include <zip.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "lang/input/tables/records.hpp"
#include "lang/input/tables/stored_table.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/limits.hpp"
#include "tests/runtime/lowered_limits.hpp"

namespace {

/// Checksums reject nearly every change to an archive, so other input is packed into a sound one:
/// a worksheet, then optionally shared strings and styles, parted by zero bytes.
std::string pack(std::string_view input) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  const auto add = [archive](const char* name, std::string_view xml) {
    const zip_int64_t index = zip_file_add(archive, name, zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
    zip_set_file_compression(archive, static_cast<zip_uint64_t>(index), ZIP_CM_STORE, 0);
  };
  std::string bytes(input.size() + 4096, '\0');
  add("_rels/.rels", "<r><Relationship Type='officeDocument' Target='book'/></r>");
  add("_rels/book.rels",
      "<r><Relationship Id='1' Type='worksheet' Target='sheet'/><Relationship Type='styles' Target='styles'/>"
      "<Relationship Type='sharedStrings' Target='strings'/></r>");
  add("book", "<workbook><calcPr fullCalcOnLoad='1'/><sheets><sheet name='A' r:id='1'/></sheets></workbook>");
  for (const char* name : std::array{"sheet", "strings", "styles"}) {
    if (input.empty()) break;
    const std::string_view xml = input.substr(0, input.find('\0'));
    add(name, xml);
    input.remove_prefix(xml.size() < input.size() ? xml.size() + 1 : xml.size());
  }
  zip_close(archive);
  zip_source_open(buffer);
  bytes.resize(static_cast<std::size_t>(zip_source_read(buffer, bytes.data(), bytes.size())));
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const rel::LoweredLimits lowered{{rel::Limit::workbook_bytes, 1e7}, {rel::Limit::cells, 1e6}};
  const std::string input(data, data + size);
  rel::lang::RecordOptions options;
  if (size % 2 == 1) options.as_of = "2030-01-01";
  try {
    const std::string bytes = input.starts_with("PK") ? input : pack(input);
    if (size % 3 == 0) {
      rel::lang::read_whole_table({}, bytes);
    } else {
      rel::lang::read_records(options, bytes);
    }
  } catch (const rel::Error&) {
    return 0;
  }
  return 0;
}
