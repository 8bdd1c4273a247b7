#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "runtime/core/limits.hpp"

namespace rel::lang {

/// Where a session gets its studies and data. Nothing below the command line opens a file in any other way.
class FileProvider {
public:
  virtual ~FileProvider() = default;

  /// Throws an Error that names the file if it cannot be read, or is past the limit.
  virtual std::string read(const std::filesystem::path& path, Limit size_limit) const = 0;
  /// The same for all the names of one file.
  virtual std::filesystem::path identity(const std::filesystem::path& path) const = 0;
};

/// Regular files only. A pipe or a device is refused, since reading it may never end.
class DiskFiles final : public FileProvider {
public:
  std::string read(const std::filesystem::path& path, Limit size_limit) const override;
  std::filesystem::path identity(const std::filesystem::path& path) const override;
};

/// The given files and no others, for a program that embeds the language.
class MemoryFiles final : public FileProvider {
public:
  explicit MemoryFiles(const std::map<std::filesystem::path, std::string>& files = {});

  std::string read(const std::filesystem::path& path, Limit size_limit) const override;
  std::filesystem::path identity(const std::filesystem::path& path) const override { return path.lexically_normal(); }

private:
  std::map<std::filesystem::path, std::string> files_;
};

}  // namespace rel::lang
