// The native methods of libcore.io.Os in library-files.txt, on the system's libc, OpenSSL and zlib.
#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <zlib.h>

#include <cerrno>

#define OS(type, name, ...) extern "C" JNIEXPORT type Java_libcore_io_Os_##name(JNIEnv* env, jclass, ##__VA_ARGS__)

static long orErrno(long result) { return result < 0 ? -errno : result; }

static std::vector<jbyte> copyOf(JNIEnv* env, jbyteArray array, jint from = 0, jint n = -1) {
  std::vector<jbyte> bytes(n < 0 ? env->GetArrayLength(array) : n);
  env->GetByteArrayRegion(array, from, bytes.size(), bytes.data());
  return bytes;
}

// Opened apart, since Android's libraries have their own functions of the same names.
template <class Result, class... Args> static Result ssl(const char* name, Args... args) {
  static void* library = dlopen("libcrypto.so.3", RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  return reinterpret_cast<Result (*)(Args...)>(dlsym(library, name))(args...);
}

OS(jint, open, jstring path, jint flags) { return orErrno(::open(text(env, path).c_str(), flags, 0644)); }
OS(jint, close, jint fd) { return orErrno(close(fd)); }
OS(jint, read, jint fd, jbyteArray array, jint from, jint n) {
  std::vector<jbyte> bytes(n);
  long count = orErrno(read(fd, bytes.data(), n));
  if (count > 0) env->SetByteArrayRegion(array, from, count, bytes.data());
  return count;
}
OS(jint, write, jint fd, jbyteArray array, jint from, jint n) { return orErrno(write(fd, copyOf(env, array, from, n).data(), n)); }
OS(jlong, seek, jint fd, jlong offset, jint whence) { return orErrno(lseek(fd, offset, whence)); }
OS(jint, truncate, jint fd, jlong length) { return orErrno(ftruncate(fd, length)); }
OS(jint, lock, jint fd, jboolean waits, jboolean isShared) { struct flock all = {short(isShared ? F_RDLCK : F_WRLCK)}; return orErrno(fcntl(fd, waits ? F_SETLKW : F_SETLK, &all)); }
OS(jlong, map, jint fd, jlong offset, jlong length) { return orErrno(reinterpret_cast<long>(mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset))); }
OS(jlong, stat, jstring path, jint what) {
  struct stat file; struct statvfs disk;
  if (stat(text(env, path).c_str(), &file) < 0 || statvfs(text(env, path).c_str(), &disk) < 0) return -errno;
  const long facts[] = {file.st_size, S_ISDIR(file.st_mode), file.st_mtim.tv_sec * 1000 + file.st_mtim.tv_nsec / 1000000, long(disk.f_bavail * disk.f_frsize)};
  return facts[what];
}
OS(jint, remove, jstring path) { return orErrno(remove(text(env, path).c_str())); }
OS(jint, mkdir, jstring path) { return orErrno(mkdir(text(env, path).c_str(), 0755)); }
OS(jint, rename, jstring from, jstring to) { return orErrno(rename(text(env, from).c_str(), text(env, to).c_str())); }
OS(jint, chmod, jstring path, jint mode) { return orErrno(chmod(text(env, path).c_str(), mode)); }
OS(jstring, list, jstring path) {
  DIR* folder = opendir(text(env, path).c_str());
  if (!folder) return nullptr;
  string names;
  while (dirent* entry = readdir(folder)) if (strcmp(entry->d_name, ".") && strcmp(entry->d_name, "..")) names += string(entry->d_name) + "/";
  closedir(folder);
  return env->NewStringUTF(names.c_str());
}
OS(jstring, property, jstring name) { return env->NewStringUTF(getenv(text(env, name).c_str())); }
OS(void, halt, jint status) { finish(status); }
OS(void, poke, jlong address, jlong value, jint size) {
  if (size == 8) *reinterpret_cast<jlong*>(address) = value;
  else memcpy(reinterpret_cast<void*>(address), &value, size);
}
OS(jlong, peek, jlong address, jint size) { jlong value = 0; memcpy(&value, reinterpret_cast<void*>(address), size); return value; }

OS(jlong, newDigest) {
  jlong digest = ssl<jlong>("EVP_MD_CTX_new");
  ssl<int>("EVP_DigestInit", digest, ssl<void*>("EVP_sha256"));
  return digest;
}
OS(void, update, jlong digest, jbyteArray array, jint from, jint n) { ssl<int>("EVP_DigestUpdate", digest, copyOf(env, array, from, n).data(), size_t(n)); }
OS(jbyteArray, finish, jlong digest) {
  jbyte bytes[32];
  ssl<int>("EVP_DigestFinal", digest, bytes, nullptr);
  jbyteArray result = env->NewByteArray(sizeof bytes);
  env->SetByteArrayRegion(result, 0, sizeof bytes, bytes);
  return result;
}
OS(jboolean, verify, jbyteArray encoded, jbyteArray digest, jbyteArray signature) {
  auto key = copyOf(env, encoded), hash = copyOf(env, digest), claimed = copyOf(env, signature);
  jbyte* cursor = key.data();
  void* context = ssl<void*>("EVP_PKEY_CTX_new", ssl<void*>("d2i_PUBKEY", nullptr, &cursor, long(key.size())), nullptr);
  ssl<int>("EVP_PKEY_verify_init", context);
  ssl<int>("EVP_PKEY_CTX_set_signature_md", context, ssl<void*>("EVP_sha256"));
  return ssl<int>("EVP_PKEY_verify", context, claimed.data(), claimed.size(), hash.data(), hash.size()) == 1;
}

OS(jlong, newStream, jboolean deflates, jint level, jint strategy) {
  auto* stream = new z_stream{};
  if (deflates) deflateInit2(stream, level, Z_DEFLATED, -15, 8, strategy);
  else inflateInit2(stream, -15);
  return reinterpret_cast<jlong>(stream);
}
// Gives, from the top bits down: whether the stream has ended, the bytes taken, and the bytes made.
OS(jlong, step, jlong handle, jboolean deflates, jbyteArray in, jint from, jint n, jbyteArray out, jint at, jint room, jboolean isLast) {
  auto* stream = reinterpret_cast<z_stream*>(handle);
  std::vector<jbyte> input = copyOf(env, in, from, n), output(room + 1);
  stream->next_in = reinterpret_cast<Bytef*>(input.data()), stream->avail_in = n;
  stream->next_out = reinterpret_cast<Bytef*>(output.data()), stream->avail_out = room;
  int status = deflates ? deflate(stream, isLast ? Z_FINISH : Z_NO_FLUSH) : inflate(stream, Z_SYNC_FLUSH);
  if (status < 0 && status != Z_BUF_ERROR) return -1;
  env->SetByteArrayRegion(out, at, room - stream->avail_out, output.data());
  jlong result = jlong(status == Z_STREAM_END) << 62 | jlong(n - stream->avail_in) << 31 | (room - stream->avail_out);
  if (status == Z_STREAM_END) deflates ? deflateEnd(stream) : inflateEnd(stream);
  return result;
}

static void registerOs(JNIEnv* env) {
  const char* methods[][2] = {
      {"open", "(Ljava/lang/String;I)I"}, {"close", "(I)I"}, {"read", "(I[BII)I"}, {"write", "(I[BII)I"}, {"seek", "(IJI)J"},
      {"truncate", "(IJ)I"}, {"lock", "(IZZ)I"}, {"map", "(IJJ)J"}, {"stat", "(Ljava/lang/String;I)J"}, {"remove", "(Ljava/lang/String;)I"},
      {"mkdir", "(Ljava/lang/String;)I"}, {"rename", "(Ljava/lang/String;Ljava/lang/String;)I"}, {"chmod", "(Ljava/lang/String;I)I"},
      {"list", "(Ljava/lang/String;)Ljava/lang/String;"}, {"property", "(Ljava/lang/String;)Ljava/lang/String;"}, {"halt", "(I)V"},
      {"poke", "(JJI)V"}, {"peek", "(JI)J"}, {"newDigest", "()J"}, {"update", "(J[BII)V"}, {"finish", "(J)[B"}, {"verify", "([B[B[B)Z"},
      {"newStream", "(ZII)J"}, {"step", "(JZ[BII[BIIZ)J"}};
  for (auto [name, type] : methods) {
    JNINativeMethod method{const_cast<char*>(name), const_cast<char*>(type), symbol(string("Java_libcore_io_Os_") + name)};
    env->RegisterNatives(env->FindClass("libcore/io/Os"), &method, 1);
  }
}
