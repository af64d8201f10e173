// Storage that is neither zeroed nor shrunk, since it is reused by millions of searches.
#pragma once

#include <cstddef>
#include <memory>

template <class T>
class Buffer {
 public:
  // Room for `size` elements. Their values are lost if it has to grow.
  T* reserve(std::size_t size) {
#ifdef __SANITIZE_ADDRESS__
    const bool fits = elements_ && size == capacity_;  // spare room would hide an overrun
#else
    const bool fits = elements_ && size <= capacity_;
#endif
    if (!fits) {
      elements_.reset();
      elements_.reset(new T[size]);
      capacity_ = size;
    }
    return elements_.get();
  }

 private:
  std::unique_ptr<T[]> elements_;
  std::size_t capacity_ = 0;
};
