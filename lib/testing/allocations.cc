// SPDX-License-Identifier: GPL-3.0-or-later
#include "testing/allocations.h"

#include <cerrno>
#include <cstddef>

#ifndef __has_feature
#define __has_feature(name) 0
#endif

namespace {
thread_local std::uint64_t count = 0;
}

std::uint64_t gr::permcode::allocations() { return count; }

// The names are those of the sanitizer's and glibc's interfaces.
#pragma GCC visibility push(default)
extern "C" {
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)

void __sanitizer_malloc_hook(const volatile void*, std::size_t) { ++count; }

#else

void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept
{
    ++count;
    return __libc_malloc(size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept
{
    ++count;
    return __libc_memalign(alignment, size);
}

int posix_memalign(void** memory, std::size_t alignment, std::size_t size) noexcept
{
    *memory = aligned_alloc(alignment, size);
    return *memory ? 0 : ENOMEM;
}

#endif
}
#pragma GCC visibility pop
