package methodhook.fix;

import java.lang.ref.WeakReference;

/** For a hot fix only: the values of one field that it adds to a released class. It goes by identity, and holds no object alive. */
public final class FieldTable {
  private static final int FIRST_SIZE = 16;

  private Entry[] buckets = new Entry[FIRST_SIZE];
  private int count;

  public synchronized boolean has(Object owner) {
    return find(owner) != null;
  }

  /** The first value counts only if the object has none yet. */
  public synchronized Object get(Object owner, Object first) {
    Entry found = find(owner);
    return (found != null ? found : add(owner, first)).value;
  }

  public synchronized void set(Object owner, Object value) {
    Entry found = find(owner);
    if (found == null) add(owner, value);
    else found.value = value;
  }

  private Entry find(Object owner) {
    if (owner == null) throw new NullPointerException();
    Entry entry = buckets[System.identityHashCode(owner) & (buckets.length - 1)];
    while (entry != null && entry.get() != owner) entry = entry.next;
    return entry;
  }

  private Entry add(Object owner, Object value) {
    if (count >= buckets.length) tidy();
    Entry entry = new Entry(owner, value);
    link(entry);
    return entry;
  }

  private void link(Entry entry) {
    int index = entry.hash & (buckets.length - 1);
    entry.next = buckets[index];
    buckets[index] = entry;
    count++;
  }

  /** Forgets the objects that are gone, and makes room for as many again as are left. */
  private void tidy() {
    Entry[] old = buckets;
    int alive = 0;
    for (Entry first : old) {
      for (Entry entry = first; entry != null; entry = entry.next) if (entry.get() != null) alive++;
    }
    int size = FIRST_SIZE;
    while (size < 2 * alive) size *= 2;
    buckets = new Entry[size];
    count = 0;
    for (Entry first : old) {
      for (Entry entry = first, next; entry != null; entry = next) {
        next = entry.next;
        if (entry.get() != null) link(entry);
      }
    }
  }

  private static final class Entry extends WeakReference<Object> {
    final int hash;
    Object value;
    Entry next;

    Entry(Object owner, Object value) {
      super(owner);
      this.hash = System.identityHashCode(owner);
      this.value = value;
    }
  }
}
