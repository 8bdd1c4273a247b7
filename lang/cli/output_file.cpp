#include "lang/cli/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <charconv>
#include <cstring>
#include <map>
#include <optional>
#include <random>

#include "lang/cli/console.hpp"
#include "lang/cli/descriptor.hpp"
#include "lang/cli/signals.hpp"
#include "runtime/core/error.hpp"

// The steps here return false with the cause in `errno`, as the calls that they make do.

namespace rel::lang {
namespace {

using std::filesystem::path;

[[noreturn]] void cannot_write(const path& name) {
  const int cause = errno;
  throw Error(fmt::format("cannot write {}: {}", name.string(), std::strerror(cause)));
}

/// Whether it is an entry of /proc/N/fd, which looks like a link to a file but stands for an open stream.
bool names_a_stream(const path& name) {
  return name.parent_path().filename() == "fd" && name.string().starts_with("/proc/");
}

/// Where a chain of links ends, whether or not anything is there.
path follow_links(path name, bool stop_at_stream) {
  constexpr int most_links = 40;  // As in Linux, whose own refusal of a longer chain comes first.
  for (int link = 0; link < most_links; ++link) {
    std::error_code failure;
    const path folder = std::filesystem::canonical(name.has_parent_path() ? name.parent_path() : ".", failure);
    if (!failure) name = folder / name.filename();
    if (stop_at_stream && names_a_stream(name)) break;
    const path next = std::filesystem::read_symlink(name, failure);
    if (failure) break;
    name = name.parent_path() / next;
  }
  return name;
}

/// The descriptor that the caller gave this process, if `end` names one or is the file behind its output.
std::optional<int> inherited_stream(const path& end, const struct stat& status) {
  std::error_code ignored;
  if (names_a_stream(end) &&
      end.string().starts_with(std::filesystem::canonical("/proc/self", ignored).string() + "/")) {
    const std::string digits = end.filename().string();
    int number = -1;
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    // All that rel opens for itself is closed on exec, and nothing inherited can be.
    return ::fcntl(number, F_GETFD) == 0 ? number : -1;
  }
  for (const int number : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream{};
    if (S_ISREG(status.st_mode) && ::fstat(number, &stream) == 0 && stream.st_dev == status.st_dev &&
        stream.st_ino == status.st_ino)
      return number;
  }
  return std::nullopt;
}

/// Access lists are among them.
std::map<std::string, std::string> extended_attributes(int file) {
  std::map<std::string, std::string> attributes;
  std::string names(XATTR_LIST_MAX, '\0');
  std::string value(XATTR_SIZE_MAX, '\0');
  const ssize_t length = ::flistxattr(file, names.data(), names.size());
  for (const char* name = names.data(); name - names.data() < length; name += std::strlen(name) + 1)
    attributes[name] = value.substr(0, std::max<ssize_t>(::fgetxattr(file, name, value.data(), value.size()), 0));
  return attributes;
}

/// A file beside the target, that takes its place once it is whole.
class Draft {
public:
  Draft(const path& target, mode_t mode)
      : target_(target),
        name_(target.parent_path() / fmt::format(".rel-{}-{:08x}.tmp", getpid(), std::random_device()())),
        file_(open(mode)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    const int cause = errno;
    if (has_name_) ::unlink(name_.c_str());
    errno = cause;
  }

  bool is_open() const { return file_.is_open(); }

  /// The owner comes before the permissions, so that the wrong group never has them.
  bool become_like(int original, const struct stat& status) const {
    const int own = file_.number();
    if (::fchown(own, status.st_uid, status.st_gid) != 0) return false;
    const auto wanted = extended_attributes(original);
    for (const auto& [name, value] : extended_attributes(own)) {
      if (!wanted.contains(name)) ::fremovexattr(own, name.c_str());
    }
    for (const auto& [name, value] : wanted) ::fsetxattr(own, name.c_str(), value.data(), value.size(), 0);
    return extended_attributes(own) == wanted && ::fchmod(own, status.st_mode & ALLPERMS) == 0;
  }

  bool fill(std::string_view text) const { return write_all(file_.number(), text) && ::fsync(file_.number()) == 0; }

  bool take_place() {
    const std::string unnamed = fmt::format("/proc/self/fd/{}", file_.number());
    if (!has_name_) has_name_ = ::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name_.c_str(), AT_SYMLINK_FOLLOW) == 0;
    if (!has_name_ || ::rename(name_.c_str(), target_.c_str()) != 0) return false;
    has_name_ = false;
    return true;
  }

private:
  /// Where the file system allows, the draft has no name until it is whole, so that even SIGKILL leaves none behind.
  int open(mode_t mode) {
    if (::access("/proc/self/fd", X_OK) == 0) {
      const int unnamed = ::open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
      if (unnamed >= 0) return unnamed;
    }
    const int named = ::open(name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, mode);
    has_name_ = named >= 0;
    return named;
  }

  path target_;
  path name_;
  bool has_name_ = false;
  Descriptor file_;
};

/// Writes over the old text, and puts that back on failure. Its blocks are still the file's, so it fits on a full disk.
bool overwrite(const path& target, std::string_view text) {
  const Descriptor opened(::open(target.c_str(), O_RDWR | O_CLOEXEC));
  const int file = opened.number();
  struct stat status{};
  if (!opened.is_open() || ::fstat(file, &status) != 0) return false;
  std::string covered(std::min(text.size(), static_cast<std::size_t>(status.st_size)), '\0');
  if (::pread(file, covered.data(), covered.size(), 0) != std::ssize(covered)) return false;
  if (write_all(file, text) && ::fsync(file) == 0 && ::ftruncate(file, std::ssize(text)) == 0) return true;
  const int cause = errno;
  if (::ftruncate(file, status.st_size) == 0 && ::lseek(file, 0, SEEK_SET) == 0) write_all(file, covered);
  errno = cause;
  return false;
}

bool create(const path& target, std::string_view text) {
  Draft draft(target, DEFFILEMODE);
  return draft.is_open() && draft.fill(text) && draft.take_place();
}

/// A new file takes the old one's place only if it can be the same in all but its text.
bool replace(const path& target, std::string_view text) {
  const Descriptor original(::open(target.c_str(), O_WRONLY | O_CLOEXEC));
  struct stat status{};
  if (!original.is_open() || ::fstat(original.number(), &status) != 0) return false;
  if (status.st_nlink > 1) return overwrite(target, text);
  Draft draft(target, status.st_mode & (S_IRUSR | S_IWUSR));
  if (!draft.is_open()) return (errno == EACCES || errno == EPERM || errno == EROFS) && overwrite(target, text);
  if (!draft.become_like(original.number(), status)) return overwrite(target, text);
  if (!draft.fill(text)) return false;
  // A file that is mounted on its own, as in a container, cannot be renamed over.
  return draft.take_place() || (errno == EBUSY && overwrite(target, text));
}

}  // namespace

void replace_file(const path& name, std::string_view text) {
  // The system follows the links first, as it refuses loops and those that another user has planted.
  struct stat status{};
  const bool exists = ::stat(name.c_str(), &status) == 0;
  if (!exists && errno != ENOENT) cannot_write(name);
  if (exists && !S_ISREG(status.st_mode)) throw Error(fmt::format("cannot write {}: it is not a file", name.string()));
  const path target = follow_links(name, false);
  const HeldSignals held;
  if (!(exists ? replace(target, text) : create(target, text))) cannot_write(name);
}

void write_output(const path& name, std::string_view text) {
  const path end = follow_links(name, true);
  struct stat status{};
  const bool exists = ::stat(name.c_str(), &status) == 0;
  if (const std::optional<int> stream = inherited_stream(end, status)) {
    if (!write_all(*stream, text)) cannot_write(name);
  } else if (names_a_stream(end) || (exists && !S_ISREG(status.st_mode))) {
    const Descriptor device(::open(name.c_str(), O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC));
    if (!device.is_open() || !write_all(device.number(), text)) cannot_write(name);
  } else {
    replace_file(name, text);
  }
}

}  // namespace rel::lang
