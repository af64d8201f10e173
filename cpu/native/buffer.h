// Storage that is neither zeroed nor shrunk, since it is reused by millions of searches.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

template <class T>
class Buffer {
 public:
  // Room for `size` elements. Their values are lost if it has to grow.
  T* reserve(std::size_t size) {
#ifdef __SANITIZE_ADDRESS__
    const bool fits = memory_ && size == capacity_;  // spare room would hide an overrun
#else
    const bool fits = memory_ && size <= capacity_;
#endif
    if (!fits) {
      memory_.reset();
      memory_.reset(allocate(size * sizeof(T)));
      capacity_ = size;
    }
    return static_cast<T*>(memory_.get());
  }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  // A large formula is read at random, and on small pages nearly every read would miss the TLB.
  static void* allocate(std::size_t bytes) {
    constexpr std::size_t kHugePage = 2 << 20, kCacheLine = 64;
    const bool huge = bytes >= kHugePage / 4;
    if (huge) bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
    void* memory;
    if (posix_memalign(&memory, huge ? kHugePage : kCacheLine, std::max<std::size_t>(bytes, 1)))
      throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
  }

  std::unique_ptr<void, Free> memory_;
  std::size_t capacity_ = 0;
};
