//go:build !purego

#include "textflag.h"

// func relaxAVX2(left, cost []uint16, edges []edge, stride int)
TEXT ·relaxAVX2(SB), NOSPLIT, $0-80
	MOVQ  left_base+0(FP), DI
	MOVQ  cost_base+24(FP), SI
	MOVQ  edges_base+48(FP), BX
	MOVQ  edges_len+56(FP), CX
	MOVQ  stride+72(FP), DX
	SHLQ  $1, DX                 // in bytes
	JZ    done
	TESTQ CX, CX
	JZ    done

edge:
	MOVL  0(BX), R8
	MOVL  4(BX), R9
	MOVL  8(BX), R10
	IMULQ DX, R8
	IMULQ DX, R9
	IMULQ DX, R10
	ADDQ  DI, R8                 // left[from]
	ADDQ  DI, R9                 // left[to]
	ADDQ  SI, R10                // cost[row]
	XORQ  AX, AX

block:
	VMOVDQU  (R8)(AX*1), Y0
	VPSUBUSW (R10)(AX*1), Y0, Y0 // stops at zero
	VPMAXUW  (R9)(AX*1), Y0, Y0
	VMOVDQU  Y0, (R9)(AX*1)
	ADDQ     $32, AX
	CMPQ     AX, DX
	JB       block

	ADDQ $12, BX
	DECQ CX
	JNZ  edge
	VZEROUPPER

done:
	RET
