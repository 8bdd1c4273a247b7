#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace pugi {
class xml_document;
}
struct zip;

namespace rel::lang {

struct Relationship {
  std::string id;
  /// The last word of the type's address, which the transitional and strict formats share.
  std::string type;
  std::string part;
};

/// The zip archive of XML parts that a workbook is stored in.
class Package {
public:
  Package(std::string bytes, std::string file_name);
  Package(const Package&) = delete;
  Package& operator=(const Package&) = delete;
  ~Package();

  const std::string& file_name() const { return file_name_; }
  bool has(const std::string& part) const { return locate(part) >= 0; }
  /// Namespace prefixes are removed from element names, as writers choose them freely.
  void load(const std::string& part, pugi::xml_document& document);
  /// Those of the package itself if `part` is empty.
  std::vector<Relationship> relationships(const std::string& part);

  [[noreturn]] void refuse_damaged(std::string_view cause) const;

private:
  /// Its index in the archive, or -1.
  std::int64_t locate(std::string part) const;
  std::string unpack(const std::string& part);

  std::string bytes_;
  std::string file_name_;
  zip* archive_ = nullptr;
  double unpacked_bytes_ = 0;
};

}  // namespace rel::lang
