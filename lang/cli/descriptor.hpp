#pragma once

#include <unistd.h>

#include <cerrno>

namespace rel::lang {

/// Owns what `open` returned, which may be a failure.
class Descriptor {
public:
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    // The cause of a failure may still be waiting to be read.
    const int cause = errno;
    if (is_open()) ::close(number_);
    errno = cause;
  }

  bool is_open() const { return number_ >= 0; }
  int number() const { return number_; }

private:
  int number_;
};

}  // namespace rel::lang
