#include "lang/input/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/large_buffer.hpp"

namespace rel::lang {
namespace {

struct OpenFile {
  explicit OpenFile(const std::filesystem::path& path)
      : descriptor(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() {
    if (descriptor >= 0) ::close(descriptor);
  }
  int descriptor;
};

}  // namespace

std::string DiskFiles::read(const std::filesystem::path& path, Limit size_limit) const {
  const std::string name = fmt::format("`{}`", path.string());
  const auto cannot_read = [&name] {
    return Error(fmt::format("cannot read {}: {}", name,
                             errno == ENOENT ? "no such file" : std::generic_category().message(errno)));
  };
  struct stat status{};
  if (::stat(path.c_str(), &status) != 0) throw cannot_read();
  if (!S_ISREG(status.st_mode)) {
    throw Error(
        fmt::format("cannot read {}: it is {}", name, S_ISDIR(status.st_mode) ? "a folder" : "not a regular file"));
  }
  check_limit(size_limit, static_cast<double>(status.st_size), name + " is too large");
  const OpenFile file(path);
  if (file.descriptor < 0) throw cannot_read();

  // The spare byte shows whether the file has grown since its size was taken.
  const std::size_t room = static_cast<std::size_t>(status.st_size) + 1;
  std::string bytes;
  reserve_large(bytes, room);
  bytes.resize(room);
  std::size_t filled = 0;
  while (true) {
    check_interrupt();
    const ssize_t got = ::read(file.descriptor, bytes.data() + filled, bytes.size() - filled);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) throw cannot_read();
    filled += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
    check_limit(size_limit, static_cast<double>(filled), name + " is too large");
    if (filled == bytes.size()) bytes.resize(2 * filled);
  }
  bytes.resize(filled);
  return bytes;
}

std::filesystem::path DiskFiles::identity(const std::filesystem::path& path) const {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
}

MemoryFiles::MemoryFiles(const std::map<std::filesystem::path, std::string>& files) {
  for (const auto& [path, bytes] : files) files_[path.lexically_normal()] = bytes;
}

std::string MemoryFiles::read(const std::filesystem::path& path, Limit size_limit) const {
  const auto found = files_.find(identity(path));
  if (found == files_.end()) throw Error(fmt::format("cannot read `{}`: no such file", path.string()));
  check_limit(size_limit, static_cast<double>(found->second.size()), fmt::format("`{}` is too large", path.string()));
  return found->second;
}

}  // namespace rel::lang
