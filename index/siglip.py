"""SigLIP 2 (Tschannen et al., 2025) on onnxruntime: pictures and texts as vectors in one space."""

import threading
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import safe_open

from index.images import Pixels, Vector, resize, to_rgb
from index.networks import RUNTIME, Graph, ModelFile, PublishedModel, cached_session, find_files
from index.vectors import unit

PATCH = 16  # pixels
GRID = 14  # patches along each side
TEXT_LENGTH = 64  # tokens
WIDTH = 768
DEPTH = 12
HEADS = 12
GELU_FLOOR = 0.2  # GELU never falls below minus this

WEIGHTS = ModelFile(
    "model.safetensors", 1_500_800_904, "612923381c76ec5a9bed335d1c48827e3f2e506ac31b044b63b2031fadee6a0b"
)
TOKENIZER = ModelFile(
    "tokenizer.model", 4_241_003, "61a7b147390c64585d6c3543dd6fc636906c9af3865a5548f27f31aee1d4c8e2"
)
SIGLIP = PublishedModel(
    "google/siglip2-base-patch16-224",
    "75de2d55ec2d0b4efc50b3e9ad70dba96a7b2fa2",
    (WEIGHTS, TOKENIZER),
    "siglip2-base-patch16-224",
)

MEANING = "siglip2/1"  # the descriptor under which a picture's vector is stored
GRAPH_VERSION = 1  # raise it whenever a graph changes
# The model's own log-odds that a text goes with a picture are its scale times their cosine, plus its bias.
LOGIT_SCALE = 112.67
LOGIT_BIAS = -16.77
LONGEST_TEXT = 1000  # characters; far more than the model's tokens can hold
REMEMBERED_TEXTS = 4096


def build_picture_graph(weights_path: Path, quantised: bool = True) -> bytes:
    """Input: `patches` (1, 196, 768) of R, G, B values from -1 to 1."""
    graph = Graph(weights_path, quantised)
    kernel, bias = graph.affine("vision_model.embeddings.patch_embedding")
    positions = graph.weight("vision_model.embeddings.position_embedding.weight")
    tokens = graph.exact_linear("patches", kernel.transpose(0, 2, 3, 1).reshape(WIDTH, -1), bias + positions)
    tokens = graph.norm(_encode(graph, tokens, "vision_model"), "vision_model.post_layernorm")
    graph.name(_pool(graph, tokens, "vision_model.head"), "vector")
    return graph.serialise({"patches": [1, GRID**2, 3 * PATCH**2]}, {"vector": [1, 1, WIDTH]})


def build_text_graph(weights_path: Path, quantised: bool = True) -> bytes:
    """Input: `tokens` (1, 64, 768), rows of the token table. That is half the model, so it stays on disk."""
    graph = Graph(weights_path, quantised)
    tokens = graph.node("Add", "tokens", graph.weight("text_model.embeddings.position_embedding.weight"))
    last = graph.node("Gather", _encode(graph, tokens, "text_model"), np.array([-1]), axis=1)
    normed = graph.norm(last, "text_model.final_layer_norm")
    graph.name(graph.exact_linear(normed, *graph.affine("text_model.head")), "vector")
    return graph.serialise({"tokens": [1, TEXT_LENGTH, WIDTH]}, {"vector": [1, 1, WIDTH]})


def _encode(graph: Graph, tokens: str, tower: str) -> str:
    for number in range(DEPTH):
        layer = f"{tower}.encoder.layers.{number}"
        tokens = graph.node("Add", tokens, _attend(graph, tokens, layer))
        tokens = graph.node("Add", tokens, _feed_forward(graph, tokens, layer))
    return tokens


def _attend(graph: Graph, tokens: str, layer: str) -> str:
    normed = graph.norm(tokens, f"{layer}.layer_norm1")
    query, key, value = (graph.linear(normed, *graph.affine(f"{layer}.self_attn.{p}_proj")) for p in "qkv")
    heads = graph.attention(query, key, value, HEADS)
    return graph.linear(heads, *graph.affine(f"{layer}.self_attn.out_proj"))


def _feed_forward(graph: Graph, tokens: str, layer: str) -> str:
    """Each token is scaled by itself: a few grow so huge that the rest would be rounded to nothing."""
    wide = graph.linear(graph.norm(tokens, f"{layer}.layer_norm2"), *graph.affine(f"{layer}.mlp.fc1"))
    wide = graph.node("FastGelu", wide, domain=RUNTIME)
    scales = graph.node("Max", graph.node("ReduceMax", wide, np.array([-1])), np.array(GELU_FLOOR))
    matrix, bias = graph.affine(f"{layer}.mlp.fc2")
    narrow = graph.linear(graph.node("Div", wide, scales), matrix, np.zeros_like(bias))
    return graph.node("Add", graph.node("Mul", narrow, scales), bias)


def _pool(graph: Graph, tokens: str, head: str) -> str:
    """One learned probe attends to all the patches. It is little work and rounds badly, so it is exact."""
    matrices, biases = (
        np.split(graph.weight(f"{head}.attention.in_proj_{p}"), 3) for p in ("weight", "bias")
    )
    probe = graph.weight(f"{head}.probe") @ matrices[0].T + biases[0]
    key, value = (graph.exact_linear(tokens, matrices[part], biases[part]) for part in (1, 2))
    heads = graph.attention(probe, key, value, HEADS)
    pooled = graph.exact_linear(heads, *graph.affine(f"{head}.attention.out_proj"))
    wide = graph.exact_linear(graph.norm(pooled, f"{head}.layernorm"), *graph.affine(f"{head}.mlp.fc1"))
    narrow = graph.exact_linear(
        graph.node("FastGelu", wide, domain=RUNTIME), *graph.affine(f"{head}.mlp.fc2")
    )
    return graph.node("Add", pooled, narrow)


class Siglip:
    """Cheap to make: each tower is loaded on its first use. Safe to share between threads."""

    def __init__(self, weights_path: Path, tokenizer_path: Path) -> None:
        self.weights_path, self.tokenizer_path = weights_path, tokenizer_path
        self._lock = threading.Lock()
        self._remembered = lru_cache(REMEMBERED_TEXTS)(self._embed_text)

    def embed_picture(self, image: Pixels) -> Vector:
        """A unit vector for an image of any size. It is squeezed into a square, as in training."""
        square = to_rgb(resize(image, GRID * PATCH, GRID * PATCH))
        patches = square.reshape(GRID, PATCH, GRID, -1).swapaxes(1, 2).reshape(1, GRID**2, -1)
        with self._lock:
            tower = self._picture_tower
        return unit(tower.run(None, {"patches": patches / np.float32(127.5) - 1})[0].ravel())

    def embed_text(self, text: str) -> Vector:
        """A unit vector for the start of a text. The model learned from lower case alone."""
        return self._remembered(" ".join(text[:LONGEST_TEXT].lower().split())).copy()

    def _embed_text(self, text: str) -> Vector:
        with self._lock:
            tower, tokenizer = self._text_tower, self._tokenizer
        ids = [
            *tokenizer.encode(text.encode(errors="replace").decode())[: TEXT_LENGTH - 1],
            tokenizer.eos_id(),
        ]
        ids += [tokenizer.pad_id()] * (TEXT_LENGTH - len(ids))
        with safe_open(self.weights_path, "numpy") as file:
            table = file.get_slice("text_model.embeddings.token_embedding.weight")
            tokens = np.concatenate([table[token : token + 1] for token in ids])
        return unit(tower.run(None, {"tokens": tokens[None]})[0].ravel())

    @cached_property
    def _picture_tower(self) -> Any:
        name = f"siglip2-base-pictures-v{GRAPH_VERSION}"
        return cached_session(name, lambda: build_picture_graph(self.weights_path))

    @cached_property
    def _text_tower(self) -> Any:
        name = f"siglip2-base-texts-v{GRAPH_VERSION}"
        return cached_session(name, lambda: build_text_graph(self.weights_path))

    @cached_property
    def _tokenizer(self) -> Any:
        from sentencepiece import SentencePieceProcessor

        return SentencePieceProcessor(model_proto=self.tokenizer_path.read_bytes())


def load_siglip(model_dir: Path | None = None, download: bool = True) -> Siglip:
    """The process's one model. Fetches its files if need be and allowed, or raises ModelUnavailableError."""
    return _siglip_at(*find_files(SIGLIP, model_dir, download))


_siglip_at = cache(Siglip)
