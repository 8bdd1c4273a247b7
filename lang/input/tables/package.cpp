#include "lang/input/tables/package.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <pugixml.hpp>

#include "lang/input/unicode.hpp"
#include "lang/input/xml_text.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"

namespace rel::lang {
namespace {

/// It stops at an element that is too deep or has an attribute twice.
class PrefixRemover final : public pugi::xml_tree_walker {
public:
  bool for_each(pugi::xml_node& node) override {
    if (const char* colon = std::strchr(node.name(), ':')) node.set_name(std::string(colon + 1).c_str());
    repeated = repeated_attribute(node);
    return !repeated && static_cast<std::size_t>(depth()) < deepest_;
  }

  std::optional<std::string_view> repeated;

private:
  std::size_t deepest_ = limit(Limit::xml_depth);
};

}  // namespace

Package::Package(std::string bytes, std::string file_name)
    : bytes_(std::move(bytes)), file_name_(std::move(file_name)) {
  zip_source_t* source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
  if (source != nullptr) archive_ = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive_ == nullptr) {
    zip_source_free(source);
    refuse_damaged("its zip archive is broken or cut short");
  }
}

Package::~Package() { zip_discard(archive_); }

std::int64_t Package::locate(std::string part) const {
  if (const zip_int64_t index = zip_name_locate(archive_, part.c_str(), ZIP_FL_NOCASE); index >= 0) return index;
  // Some Windows programs name the parts as they would name files.
  std::ranges::replace(part, '/', '\\');
  return zip_name_locate(archive_, part.c_str(), ZIP_FL_NOCASE);
}

std::string Package::unpack(const std::string& part) {
  const auto index = static_cast<zip_uint64_t>(locate(part));
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      has(part) ? zip_fopen_index(archive_, index, 0) : nullptr, zip_fclose);
  if (!file) refuse_damaged(fmt::format("its part {} is missing or locked", quote(part)));
  const std::string too_large = file_name_ + " is too large";
  if (zip_stat_t declared; zip_stat_index(archive_, index, 0, &declared) == 0)
    check_limit(Limit::workbook_bytes, unpacked_bytes_ + static_cast<double>(declared.size), too_large,
                "save the sheet as CSV");
  // The size that the archive declares may be false, so the bytes are also counted as they come.
  std::string text;
  std::string block(1 << 16, '\0');
  while (const zip_int64_t got = zip_fread(file.get(), block.data(), block.size())) {
    if (got < 0) refuse_damaged(fmt::format("its part {} cannot be unpacked", quote(part)));
    check_interrupt();
    unpacked_bytes_ += static_cast<double>(got);
    check_limit(Limit::workbook_bytes, unpacked_bytes_, too_large, "save the sheet as CSV");
    text.append(block, 0, static_cast<std::size_t>(got));
  }
  return text;
}

void Package::load(const std::string& part, pugi::xml_document& document) {
  const std::string text = unpack(part);
  // A space between two CDATA sections is text, but keeping every space would slow all other files.
  const bool has_cdata = text.find("<![CDATA[") != std::string::npos;
  const unsigned options = pugi::parse_default | pugi::parse_embed_pcdata |
                           (has_cdata ? pugi::parse_ws_pcdata : pugi::parse_ws_pcdata_single);
  const pugi::xml_parse_result result = document.load_buffer(text.data(), text.size(), options);
  if (!result || (result.encoding == pugi::encoding_utf8 && valid_utf8_length(text) < text.size())) {
    refuse_damaged(fmt::format("its part {} is not valid XML", quote(part)));
  }
  PrefixRemover remover;
  if (document.traverse(remover)) return;
  if (remover.repeated)
    refuse_damaged(fmt::format("an element in its part {} has {} twice", quote(part), quote(*remover.repeated)));
  refuse(Limit::xml_depth, file_name_ + " is nested too deeply");
}

std::vector<Relationship> Package::relationships(const std::string& part) {
  const std::filesystem::path folder = std::filesystem::path(part).parent_path();
  const std::string list =
      (folder / "_rels" / (std::filesystem::path(part).filename().string() + ".rels")).generic_string();
  std::vector<Relationship> found;
  if (!has(list)) return found;
  pugi::xml_document document;
  load(list, document);
  for (const pugi::xml_node node : document.document_element().children("Relationship")) {
    const std::string type = node.attribute("Type").value();
    std::string target = node.attribute("Target").value();
    std::ranges::replace(target, '\\', '/');
    found.push_back({node.attribute("Id").value(), type.substr(type.rfind('/') + 1),
                     (folder / target).lexically_normal().relative_path().generic_string()});
  }
  return found;
}

void Package::refuse_damaged(std::string_view cause) const {
  throw Error(fmt::format("{}: the file cannot be read as an .xlsx workbook: {}", file_name_, cause),
              "open it in a spreadsheet program and save it as .xlsx or CSV, with no password");
}

}  // namespace rel::lang
