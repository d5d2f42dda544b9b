package methodhook;

/** A Huffman code of limited width. Ties are broken as in zlib, since any other choice gives other bytes. */
final class DeltaHuffman {
  final int[] counts;
  final int[] widths;
  final int[] codes;
  /** The last symbol that has a code. */
  int highest = -1;

  /** Of symbols and inner nodes: the count above 8 bits of depth. */
  private int[] weights;
  private int[] heap;
  private int size;

  DeltaHuffman(int symbols) {
    counts = new int[symbols];
    widths = new int[symbols];
    codes = new int[symbols];
  }

  int costWith(DeltaHuffman code) {
    int bits = 0;
    for (int symbol = 0; symbol < counts.length; symbol++) bits += counts[symbol] * code.widths[symbol];
    return bits;
  }

  void build(int widest) {
    int symbols = counts.length;
    weights = new int[2 * symbols];
    heap = new int[symbols + 1];
    for (int symbol = 0; symbol < symbols; symbol++) if (counts[symbol] > 0) addLeaf(highest = symbol, counts[symbol]);
    while (size < 2) addLeaf(highest < 2 ? ++highest : 0, 1);
    for (int at = size / 2; at > 0; at--) sink(at);

    int[] parents = new int[2 * symbols];
    int[] lightestFirst = new int[2 * size - 2];
    for (int taken = 0, node = symbols; size > 1; node++) {
      int one = lightestFirst[taken++] = heap[1];
      heap[1] = heap[size--];
      sink(1);
      int other = lightestFirst[taken++] = heap[1];
      weights[node] = (weights[one] & ~0xff) + (weights[other] & ~0xff) + Math.max(weights[one] & 0xff, weights[other] & 0xff) + 1;
      parents[one] = parents[other] = heap[1] = node;
      sink(1);
    }
    limitWidths(lightestFirst, parents, widest);
    assignCodes();
  }

  private void addLeaf(int symbol, int count) {
    heap[++size] = symbol;
    weights[symbol] = count << 8;
  }

  private void sink(int at) {
    int node = heap[at];
    for (int child; (child = 2 * at) <= size; at = child) {
      if (child < size && weights[heap[child + 1]] <= weights[heap[child]]) child++;
      if (weights[node] <= weights[heap[child]]) break;
      heap[at] = heap[child];
    }
    heap[at] = node;
  }

  private void limitWidths(int[] lightestFirst, int[] parents, int widest) {
    int[] depths = new int[parents.length];
    int[] leaves = new int[widest + 1];
    int tooDeep = 0;
    for (int index = lightestFirst.length - 1; index >= 0; index--) {
      int node = lightestFirst[index];
      if (depths[parents[node]] == widest) tooDeep++;
      depths[node] = Math.min(widest, depths[parents[node]] + 1);
      if (node < widths.length) leaves[widths[node] = depths[node]]++;
    }
    if (tooDeep == 0) return;
    // A shallower leaf moves down, and takes one that was too deep as its sibling.
    for (; tooDeep > 0; tooDeep -= 2) {
      int width = widest - 1;
      while (leaves[width] == 0) width--;
      leaves[width]--;
      leaves[width + 1] += 2;
      leaves[widest]--;
    }
    int width = widest;
    for (int node : lightestFirst) {
      if (node >= widths.length) continue;
      while (leaves[width] == 0) width--;
      leaves[widths[node] = width]--;
    }
  }

  /** Reversed, since deflate writes the highest bit of a code first. */
  void assignCodes() {
    for (int width = 1, code = 0; width <= 15; width++, code <<= 1) {
      for (int symbol = 0; symbol < widths.length; symbol++) {
        if (widths[symbol] != width) continue;
        for (int bit = 0; bit < width; bit++) codes[symbol] |= (code >> bit & 1) << width - 1 - bit;
        code++;
      }
    }
  }
}
